// An opened video, of which any range can be played into a chain of elements.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tools/media/chain.h"
#include "tools/media/source.h"

namespace dct3d::tools {

struct NoFrames : Failure {
  NoFrames(const std::string& subject, const std::string& cause)
      : Failure(subject, cause, Status::kNoFrames) {}
};

/// Errors are Failures. Flaws that leave something to play are only collected.
class Input {
 public:
  using Listener = std::function<void(const GstStructure*)>;

  struct Run {
    Range range;
    /// Names the progress bar.
    std::string activity;
    /// Hears the elements' own messages.
    Listener listener;
    /// Ctrl-C ends the stream in good order, instead of throwing. It always does if that is live.
    bool stoppable = false;
  };

  /// Returns once the first frame is at hand. `dub` names another file to take the sound from.
  Input(std::string name, Reading reading, const std::string& dub = {});

  const std::string& name() const { return name_; }
  /// Of the first frame.
  const GstStructure* format() const { return gst_caps_get_structure(caps_.get(), 0); }
  /// Pictures are turned upright.
  int width() const;
  int height() const;
  bool is_coded() const { return video().kind() == Tap::Kind::kPackets; }
  bool is_live() const { return live_; }
  bool seeks_exactly() const;
  bool has_sound() const { return sound() != nullptr; }
  /// In words. Empty for raw video.
  std::string codec() const { return source_.contents().codec; }
  std::optional<Time> duration() const;

  /// Throws if the settings have boxes for this property, and none is in the picture.
  void require_in_view(const Settings& settings, const char* property) const;

  /// Where a stream time, as in the elements' messages, lies after the first frame.
  Time time_of(GstClockTime stream_time) const { return static_cast<Time>(stream_time) - origin_; }
  /// Of a buffer that is passing through the chain, before any queue.
  Time time_of(GstBuffer* buffer) const { return video().stream_time(buffer->pts) - origin_; }

  /// Returns the number of frames, and throws NoFrames if the range has none.
  size_t play(Chain& chain, const Run& run);
  /// After an element's error, nothing more can be played.
  bool has_failed() const { return pipeline_.has_failed(); }
  /// Where the last run ended.
  Time position() const { return position_; }

  /// Each is one line that names the cause.
  const std::vector<std::string>& flaws() const { return flaws_; }
  /// Complains of the first, if there are any.
  void report_flaws() const;

 private:
  Tap& video() const { return *source_.contents().video; }
  Tap* sound() const { return (dub_ ? *dub_ : source_).contents().sound; }
  std::vector<Tap*> taps() const;
  bool is_sideways() const;

  void wait_until(const std::function<bool()>& done);
  Tap::State::Held wait_for_frame(const Source& source, const std::string& name);
  bool seek(Time stream_time);
  Tap::State::Held move_to(Range range);
  void connect(Chain& chain, Range range);
  void wait_for_end(const Run& run);
  void check_length();
  void note(GstMessage* message);
  void add_flaw(const std::string& flaw);

  std::string name_;
  Pipeline pipeline_;
  Source source_;
  std::optional<Source> dub_;
  CapsPtr caps_;
  std::string orientation_;
  bool live_ = false;
  bool played_ = false;
  Time origin_ = 0;  ///< The first frame's stream time.
  Time position_ = 0;
  Tap::State::Held dub_origin_{};
  std::vector<std::string> flaws_;
};

}  // namespace dct3d::tools
