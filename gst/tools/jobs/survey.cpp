// Searches each file, and then goes back in it for the clips and the thumbnails.
#include "tools/jobs/survey.h"

#include <algorithm>
#include <optional>

#include "tools/jobs/page.h"

namespace dct3d::tools {
namespace {

class Surveyor {
 public:
  Surveyor(const Survey& job, const EventListener& listener) : job_(job), listener_(listener) {
    Replacing replacing = job.replacing;
    replacing.inputs.insert(replacing.inputs.end(), job.files.begin(), job.files.end());
    if (!job.page.empty()) {
      page_.emplace(job.page, replacing);
    }
    if (!job.clipping.folder.empty()) {
      clips_.emplace(job.clipping, replacing);
    }
  }

  void run() {
    for (const std::string& file : job_.files) {
      if (interrupted()) {
        throw Interruption{};
      }
      attempt([&] { visit(file); });
    }
    if (page_) {
      page_->commit();
    }
  }

 private:
  void attempt(const std::function<void()>& step) {
    try {
      step();
    } catch (const Failure& failure) {
      complain(failure.status, failure.what());
      if (page_) {
        page_->add_failure(failure.what());
      }
    }
  }

  void visit(const std::string& file) {
    Search search = job_.search;
    search.comes_back = clips_ || page_;
    // An event that gets a clip is told of with the clip's name.
    Findings findings = find_events(file, search, [&](const MotionEvent& event) {
      if (!clips_) {
        listener_(file, event);
      }
    });
    std::ranges::stable_sort(findings.events, {},
                             [](const auto& event) { return event.range.from; });
    std::optional<Input> input;
    if (clips_) {
      for (MotionEvent& event : findings.events) {
        attempt([&] { clips_->save(reopened(input, file, true), event); });
        listener_(file, event);
      }
      input.reset();
    }
    if (page_) {
      page_->add_file(findings);
      for (const MotionEvent& event : findings.events) {
        std::string jpeg;
        attempt([&] { jpeg = make_thumbnail(reopened(input, file, false), event.peak); });
        page_->add_event(findings, event, jpeg);
      }
    }
  }

  /// Opening can take time in proportion to a file's length, so one input serves all its events.
  static Input& reopened(std::optional<Input>& input, const std::string& file, bool sound) {
    return input && !input->has_failed() ? *input : input.emplace(file, Reading{.sound = sound});
  }

  const Survey& job_;
  const EventListener& listener_;
  std::optional<Page> page_;
  std::optional<ClipSaver> clips_;
};

}  // namespace

void survey(const Survey& job, const EventListener& listener) { Surveyor(job, listener).run(); }

}  // namespace dct3d::tools
