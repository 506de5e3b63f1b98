// Gives every frame a time on a clock that never goes back.
#include "elements/motion/frame_clock.h"

namespace dct3d::motion {
namespace {

/// Times that are out by less are taken for jitter.
constexpr GstClockTime kJitter = GST_SECOND / 2;
constexpr GstClockTime kAssumedDuration = GST_SECOND / 25;

bool carries_on(GstClockTime before, GstClockTime after) {
  return GST_CLOCK_TIME_IS_VALID(before) && GST_CLOCK_TIME_IS_VALID(after) &&
         std::max(before, after) - std::min(before, after) <= kJitter;
}

}  // namespace

void FrameClock::set_frame_rate(int numerator, int denominator) {
  usual_duration_ = numerator > 0 && denominator > 0
                        ? gst_util_uint64_scale_int(GST_SECOND, denominator, numerator)
                        : GST_CLOCK_TIME_NONE;
}

FrameTime FrameClock::advance(const GstSegment& segment, GstClockTime time, GstClockTime duration) {
  const bool timed = segment.format == GST_FORMAT_TIME;
  const bool new_segment = std::exchange(new_segment_, false);
  if (!GST_CLOCK_TIME_IS_VALID(time)) {
    time = !new_segment ? last_.to.timestamp : timed ? segment.start : 0;
  }
  if (!GST_CLOCK_TIME_IS_VALID(duration) || duration == 0) {
    duration = GST_CLOCK_TIME_IS_VALID(usual_duration_) ? usual_duration_ : kAssumedDuration;
  }
  duration = std::min(duration, GST_CLOCK_TIME_NONE - 1 - time);

  FrameTime frame;
  guint64 start = time;
  guint64 stop = time + duration;
  frame.in_segment = !timed || gst_segment_clip(&segment, GST_FORMAT_TIME, time, time + duration,
                                                &start, &stop) != FALSE;
  const auto moment = [&](GstClockTime timestamp) {
    return timed ? Moment{0, timestamp,
                          gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, timestamp),
                          gst_segment_to_running_time(&segment, GST_FORMAT_TIME, timestamp)}
                 : Moment{0, timestamp, timestamp, timestamp};
  };
  frame.from = moment(start);
  frame.to = moment(stop);

  // The next part of a split recording comes in a segment of its own, and is no break.
  frame.after_break = new_segment ? !carries_on(last_.to.running_time, frame.from.running_time) ||
                                        !carries_on(last_.to.stream_time, frame.from.stream_time)
                                  : time < latest_ && latest_ - time > kJitter;
  if (new_segment || frame.after_break) {
    elapsed_ += last_.to.timestamp - last_.from.timestamp;
    latest_ = time;
  } else if (time > latest_) {
    elapsed_ += time - std::exchange(latest_, time);
  }
  frame.from.seconds = static_cast<double>(elapsed_) / GST_SECOND;
  frame.to.seconds = frame.from.seconds + static_cast<double>(duration) / GST_SECOND;
  return last_ = frame;
}

}  // namespace dct3d::motion
