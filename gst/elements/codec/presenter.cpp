// Decides which thread pushes a frame, and keeps frames and events in order.
#include "elements/codec/presenter.h"

#include <cmath>

namespace dct3d {
namespace {

/// The first may be the preroll.
constexpr size_t kSlowPushesOfASink = 2;

/// The base class sends these on with the next frame, so they keep their place by themselves.
bool travels_with_frames(GstEvent* event) {
  return GST_EVENT_TYPE(event) == GST_EVENT_TAG ||
         (GST_EVENT_TYPE(event) == GST_EVENT_CUSTOM_DOWNSTREAM &&
          !gst_video_event_parse_still_frame(event, nullptr));
}

}  // namespace

Presenter::Presenter(GstVideoDecoder* element, Attach attach)
    : element_(element), attach_(attach), mutex_{&element->stream_lock}, refusal_(element) {}

Presenter::~Presenter() {
  if (latency_ > 0) {
    gst_video_decoder_set_latency(element_, 0, 0);
  }
  if (thread_.joinable()) {
    mutex_.lock();
    stopping_ = true;
    mutex_.unlock();
    changed_.notify_all();
    thread_.join();
  }
}

/// A live group cannot be decoded before it comes. Sinks forgive one frame's time, so the latency
/// is the longest work so far, with a margin, rounded down to whole frames.
void Presenter::note_group(size_t frame_count, GstClockTime frame_duration, GstClockTime work) {
  group_frames_ = std::max(frame_count, std::exchange(last_group_frames_, frame_count));
  GstClockTime latency = group_frames_ > 1 ? latency_ : 0;
  if (frame_duration > 0) {
    const GstClockTime frames = (work + work / 4) / frame_duration;
    latency = std::max(latency, std::min<GstClockTime>(frames, frame_count - 1) * frame_duration);
  }
  if (std::exchange(latency_, latency) != latency) {
    gst_video_decoder_set_latency(element_, latency, latency);
  }
}

/// Without the stream lock the base class pushes without it too, and the next group can start.
GstFlowReturn Presenter::present(DecodedFrame& decoded) {
  GstVideoCodecFrame* frame = decoded.frame;
  if (!decoded.picture) {
    return gst_video_decoder_drop_frame(element_, frame);
  }
  const GstFlowReturn result =
      guarded(element_, GST_FLOW_ERROR, [&] { return attach_(element_, decoded); });
  if (result != GST_FLOW_OK) {
    gst_video_decoder_release_frame(element_, frame);
    return result;
  }
  const auto finish = [&] { return gst_video_decoder_finish_frame(element_, frame); };
  return is_idle() ? finish() : unlocked(finish);
}

GstFlowReturn Presenter::present_here(DecodedFrame& decoded) {
  const double period =
      static_cast<double>(decoded.frame->duration) / std::abs(element_->input_segment.rate);
  const Stopwatch stopwatch(element_);
  const GstFlowReturn result = present(decoded);
  slow_pushes_ += static_cast<double>(stopwatch.elapsed()) > period / 2;
  return result;
}

/// A sink that is given only late frames never waits, but it does say how late they are.
bool Presenter::is_paced(GstVideoCodecFrame* frame) const {
  return slow_pushes_ >= kSlowPushesOfASink || !is_idle() ||
         gst_video_decoder_get_max_decode_time(element_, frame) != G_MAXINT64;
}

GstFlowReturn Presenter::submit(DecodedFrame decoded) {
  // In reverse the base class collects a key interval, and pushes that itself.
  if (group_frames_ == 1 || !is_paced(decoded.frame) || element_->input_segment.rate < 0) {
    drain();
    return refusal_.answer(present_here(decoded));
  }
  if (!thread_.joinable()) {
    thread_ = std::thread(&Presenter::serve, this);
  }
  changed_.wait(mutex_, [&] { return waiting_.size() < group_frames_; });
  waiting_.push_back(std::move(decoded));
  changed_.notify_all();
  return refusal_.answer(GST_FLOW_OK);
}

void Presenter::drain() {
  changed_.wait(mutex_, [&] { return is_idle(); });
}

void Presenter::make_way_for(GstEvent* event) {
  if (travels_with_frames(event)) {
    return;
  }
  drain();
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_FLUSH_STOP:
      slow_pushes_ = 0;
      [[fallthrough]];
    case GST_EVENT_STREAM_START:
    case GST_EVENT_SEGMENT:
      return refusal_.resume();
    case GST_EVENT_EOS:
      return refusal_.end();
    default:
      return;
  }
}

void Presenter::serve() {
  const StreamLock lock(*mutex_.stream_lock);
  while (true) {
    changed_.wait(mutex_, [&] { return stopping_ || !is_idle(); });
    if (stopping_) {
      return;
    }
    refusal_.keep(present(waiting_.front()));
    waiting_.pop_front();
    changed_.notify_all();
  }
}

}  // namespace dct3d
