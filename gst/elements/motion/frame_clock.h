// Gives every frame a time on a clock that never goes back.
#pragma once

#include <gst/gst.h>

#include "motion/events.h"

namespace dct3d::motion {

struct FrameTime {
  Moment from;
  Moment to;
  bool in_segment = true;
  /// Whether this frame does not carry on from the last one.
  bool after_break = false;
};

class FrameClock {
 public:
  /// Of 0/1 if it is unknown.
  void set_frame_rate(int numerator, int denominator);
  void note_new_segment() { new_segment_ = true; }

  /// A frame without a time follows the last one.
  FrameTime advance(const GstSegment& segment, GstClockTime time, GstClockTime duration);

 private:
  GstClockTime usual_duration_ = GST_CLOCK_TIME_NONE;
  bool new_segment_ = true;
  GstClockTime latest_ = 0;  ///< The timestamp that `elapsed_` stands for.
  GstClockTime elapsed_ = 0;
  FrameTime last_;
};

}  // namespace dct3d::motion
