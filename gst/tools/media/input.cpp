// Seeks to the frame, runs the pipeline, and notes what is wrong with the input.
#include "tools/media/input.h"

#include <algorithm>
#include <utility>

#include "tools/progress.h"
#include "tracking/box_text.h"

namespace dct3d::tools {
namespace {

/// Times are shown to the millisecond, and one that was shown must select its frame.
constexpr Time kRounding = kMillisecond / 2;
constexpr size_t kMaxFlaws = 100;

/// Other containers' durations are estimates.
bool states_its_duration(const std::string& container) {
  return container == "video/quicktime" || container == "video/x-matroska" ||
         container == "video/webm" || container == "video/x-msvideo";
}

int integer_field(const GstStructure* structure, const char* name) {
  int value = 0;
  gst_structure_get_int(structure, name, &value);
  return value;
}

/// How a phone was held, such as "rotate-90". Empty if the pictures are upright.
std::string orientation_of(GstPad* pad) {
  for (guint i = 0; const EventPtr event{gst_pad_get_sticky_event(pad, GST_EVENT_TAG, i)}; i++) {
    GstTagList* tags = nullptr;
    gst_event_parse_tag(event.get(), &tags);
    const gchar* name = nullptr;
    if (gst_tag_list_peek_string_index(tags, GST_TAG_IMAGE_ORIENTATION, 0, &name)) {
      return std::string_view(name) == "rotate-0" ? "" : name;
    }
  }
  return "";
}

/// Takes a chain out of the pipeline again, however its run ends.
class Attachment {
 public:
  Attachment(Pipeline& pipeline, Chain& chain, std::vector<Tap*> taps)
      : pipeline_(pipeline), chain_(chain), taps_(std::move(taps)) {
    pipeline_.add(chain_.bin());
  }
  ~Attachment() {
    std::ranges::for_each(taps_, &Tap::disconnect);
    pipeline_.remove(chain_.bin());
    pipeline_.set_state(GST_STATE_PAUSED);  // Or it would not report another end of stream.
  }
  Attachment(const Attachment&) = delete;
  Attachment& operator=(const Attachment&) = delete;

 private:
  Pipeline& pipeline_;
  Chain& chain_;
  std::vector<Tap*> taps_;
};

}  // namespace

Input::Input(std::string name, Reading reading, const std::string& dub)
    : name_(std::move(name)),
      pipeline_(name_),
      source_(pipeline_, name_, {reading.video, reading.sound && dub.empty(), reading.as_bare}) {
  if (!dub.empty()) {
    dub_.emplace(pipeline_, dub, Reading{Reading::Video::kCoded, true});
  }
  live_ = pipeline_.set_state(GST_STATE_PAUSED);
  pipeline_.set_state(GST_STATE_PLAYING);

  origin_ = wait_for_frame(source_, name_).time;
  caps_.reset(gst_pad_get_current_caps(video().pad()));
  orientation_ = is_coded() ? "" : orientation_of(video().pad());
  if (dub_) {
    dub_origin_ = wait_for_frame(*dub_, dub);
    dub_->contents().video->close();
  }
  const std::string unknown = (dub_ ? *dub_ : source_).contents().unknown_sound;
  if (reading.sound && !has_sound() && !unknown.empty()) {
    add_flaw("the sound is left out, as a GStreamer plugin is missing: " + unknown);
  }
}

bool Input::is_sideways() const {
  return orientation_.ends_with("90") || orientation_.ends_with("270");
}
int Input::width() const { return integer_field(format(), is_sideways() ? "height" : "width"); }
int Input::height() const { return integer_field(format(), is_sideways() ? "width" : "height"); }

std::optional<Time> Input::duration() const {
  gint64 end = 0;
  const bool known = gst_pad_query_duration(video().pad(), GST_FORMAT_TIME, &end);
  return known && !live_ && end > origin_ ? std::optional(end - origin_) : std::nullopt;
}

bool Input::seeks_exactly() const {
  const QueryPtr query(gst_query_new_seeking(GST_FORMAT_TIME));
  gboolean seekable = FALSE;
  if (!live_ && gst_pad_query(video().pad(), query.get())) {
    gst_query_parse_seeking(query.get(), nullptr, &seekable, nullptr, nullptr);
  }
  // Without a container, a parser would guess the times from the bit rate.
  return seekable && (!source_.contents().container.empty() || codec() == "dct3d");
}

void Input::require_in_view(const Settings& settings, const char* property) const {
  const tracking::Box picture = {0, 0, static_cast<float>(width()), static_cast<float>(height())};
  const auto in_view = [&](const tracking::Box& box) { return overlap(box, picture) > 0; };
  const auto text = settings.values.find(property);
  if (text != settings.values.end() &&
      std::ranges::none_of(tracking::parse_boxes(text->second), in_view)) {
    throw Failure(name_,
                  printed("the %s lie outside its %dx%d picture", property, width(), height()));
  }
}

std::vector<Tap*> Input::taps() const {
  return sound() ? std::vector{&video(), sound()} : std::vector{&video()};
}

void Input::wait_until(const std::function<bool()>& done) {
  pipeline_.wait_until([&] { return interrupted() || done(); },
                       [this](GstMessage* message) { note(message); });
  if (interrupted()) {
    throw Interruption{};
  }
}

Tap::State::Held Input::wait_for_frame(const Source& source, const std::string& name) {
  wait_until([&] { return source.contents().complete; });
  const Source::Contents contents = source.contents();
  if (!contents.video) {
    throw Failure(name, contents.unknown_video.empty()
                            ? "it has no video"
                            : "a GStreamer plugin is missing: " + contents.unknown_video);
  }
  std::optional<Tap::State::Held> held;
  wait_until([&] { return (held = contents.video->state().held).has_value(); });
  if (held->time == kForever && !caps_) {
    throw Failure(name, flaws_.empty() ? "it has no whole frame" : flaws_.front());
  }
  return *held;
}

bool Input::seek(Time stream_time) {
  std::ranges::for_each(taps(), [](Tap* tap) { tap->expect_flush(true); });
  const bool done = gst_pad_send_event(
      video().pad(), gst_event_new_seek(1, GST_FORMAT_TIME,
                                        GstSeekFlags(GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE),
                                        GST_SEEK_TYPE_SET, stream_time, GST_SEEK_TYPE_NONE, -1));
  if (!done) {
    std::ranges::for_each(taps(), [](Tap* tap) { tap->expect_flush(false); });
  }
  return done;
}

/// Leaves the range's first frame held. What cannot seek is read up to there.
Tap::State::Held Input::move_to(Range range) {
  // A decoder moves the start of the frame in which a seek lands, so that one must be too early.
  for (Time lead = kMillisecond;; lead = std::max(2 * lead, 4 * kSecond)) {
    const Time target = seeks_exactly() && range.from - lead > origin_ ? range.from - lead : 0;
    const bool needed = std::exchange(played_, false) || target > 0;
    const bool sought = needed && seek(target);
    video().select(range);
    if (Tap* own_sound = source_.contents().sound) {
      own_sound->select(range);
    }
    const Tap::State::Held first = wait_for_frame(source_, name_);
    // Some demuxers land after the key frame that the range needs.
    if (!sought || target == 0 || video().state().earliest <= range.from + 2 * kRounding) {
      return first;
    }
    played_ = true;
  }
}

void Input::connect(Chain& chain, Range range) {
  const Range wanted = {origin_ + range.from - kRounding, origin_ + range.to - kRounding};
  const Tap::State::Held first = move_to(wanted);
  played_ = true;
  if (first.time == kForever) {
    check_length();
    throw NoFrames(name_, flaws_.empty() ? "it has no frame from " + to_clock(range.from) + " on"
                                         : flaws_.back());
  }
  if (first.time >= wanted.to) {
    throw NoFrames(
        name_, "no frame starts between " + to_clock(range.from) + " and " + to_clock(range.to));
  }
  pipeline_.set_state(GST_STATE_PLAYING);
  gst_element_set_state(chain.bin(), GST_STATE_PLAYING);
  video().connect(chain.video(), wanted, -first.running_time);
  if (chain.sound()) {
    const Tap::State::Held start = dub_ ? dub_origin_ : first;
    sound()->connect(chain.sound(), {start.time, wanted.to + kRounding}, -start.running_time);
  }
}

void Input::wait_for_end(const Run& run) {
  const Time end = std::min(run.range.to, duration().value_or(kForever));
  Progress progress(run.activity,
                    end < kForever ? std::optional(end - run.range.from) : std::nullopt);
  const auto finish = [this] { std::ranges::for_each(taps(), &Tap::finish); };
  bool ended = false;
  const auto done = [&] {
    if (interrupted() && !run.stoppable && !live_) {
      throw Interruption{};
    }
    if (interrupted()) {
      finish();
    }
    position_ = std::min(video().state().reached - origin_, run.range.to);
    progress.update(position_ - run.range.from);
    return ended;
  };
  const auto listener = [&](GstMessage* message) {
    ended = ended || GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ELEMENT && run.listener) {
      run.listener(gst_message_get_structure(message));
    }
    note(message);
  };
  while (!ended) {
    try {
      pipeline_.wait_until(done, listener);
    } catch (const ElementFailure& failure) {
      // What a camera gave before it broke down cannot be had again.
      if (!live_ || !source_.holds(failure.element.get())) {
        throw;
      }
      add_flaw("it broke off: " + failure.cause);
      finish();
    }
  }
}

size_t Input::play(Chain& chain, const Run& run) {
  if (!orientation_.empty()) {
    chain.prepend({"videoflip", {{"video-direction", "auto"}}});
    chain.prepend({"videoconvert"});
  }
  const Attachment attachment(pipeline_, chain, taps());
  connect(chain, run.range);
  wait_for_end(run);
  if (live_) {
    accept_interruption();
  }
  const Tap::State state = video().state();
  if (state.exhausted && !interrupted() && position_ < run.range.to) {
    check_length();
  }
  return state.passed;
}

/// Most demuxers take a file that is cut off for one that has ended.
void Input::check_length() {
  const std::optional<Time> promised = duration();
  if (!promised || !states_its_duration(source_.contents().container)) {
    return;
  }
  // Another track may go on for longer than the video.
  std::ranges::for_each(taps(), [](Tap* tap) { tap->select({kForever, kForever}); });
  std::optional<Time> end;
  wait_until([&] { return (end = source_.end()).has_value(); });
  if (*end - origin_ < *promised - kSecond / 4) {
    add_flaw("it is cut off at " + to_clock(*end - origin_) + " of " + to_clock(*promised));
  }
}

void Input::note(GstMessage* message) {
  if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_WARNING) {
    return;
  }
  GError* raw_error = nullptr;
  gst_message_parse_warning(message, &raw_error, nullptr);
  const ErrorPtr error(raw_error);
  const auto is = [&](int code) { return g_error_matches(raw_error, GST_STREAM_ERROR, code); };
  if (is(GST_STREAM_ERROR_DEMUX) || is(GST_STREAM_ERROR_DECODE)) {
    add_flaw(error->message);
  } else if (g_str_has_prefix(GST_MESSAGE_SRC_NAME(message), "dct3d")) {
    warn(name_ + ": " + error->message);
  }
}

void Input::add_flaw(const std::string& flaw) {
  if (flaws_.size() < kMaxFlaws && std::ranges::find(flaws_, flaw) == flaws_.end()) {
    flaws_.push_back(flaw);
  }
}

void Input::report_flaws() const {
  if (!flaws_.empty()) {
    complain(Status::kDamaged,
             name_ + ": " + flaws_.front() + (flaws_.size() > 1 ? " (and more)" : ""));
  }
}

}  // namespace dct3d::tools
