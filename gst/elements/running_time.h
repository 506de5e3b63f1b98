// When a frame plays, and for how long: the times that muxers go by, and group headers hold.
#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <cmath>

namespace dct3d {

inline GstClockTime running_duration(const GstSegment& segment, GstClockTime duration) {
  if (std::abs(segment.rate) == 1 || !GST_CLOCK_TIME_IS_VALID(duration)) {
    return duration;
  }
  const double scaled = static_cast<double>(duration) / std::abs(segment.rate);
  return scaled < 0x1p63 ? static_cast<GstClockTime>(scaled) : GST_CLOCK_TIME_NONE;
}

/// In reverse a frame starts at its end.
inline GstClockTime running_start(const GstSegment& segment, GstClockTime time,
                                  GstClockTime duration) {
  return gst_segment_to_running_time(
      &segment, GST_FORMAT_TIME, segment.rate > 0 ? time : std::min(time + duration, segment.stop));
}

}  // namespace dct3d
