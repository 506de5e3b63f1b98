// Times in a video, and their text form.
#pragma once

#include <gst/gst.h>

#include <cstdint>
#include <string>

namespace dct3d::tools {

/// Nanoseconds. Unless said otherwise, they count from the input's first frame.
using Time = int64_t;

inline constexpr Time kMillisecond = GST_MSECOND;
inline constexpr Time kSecond = GST_SECOND;
/// Later than any frame, yet safe to add to.
inline constexpr Time kForever = INT64_MAX / 4;

/// The frames that start at or after `from`, and before `to`.
struct Range {
  Time from = 0;
  Time to = kForever;

  bool whole() const { return from == 0 && to == kForever; }
};

/// Reads seconds, MM:SS.s or HH:MM:SS.s. Throws Misuse.
Time parse_time(const std::string& text);

/// To the nearest millisecond.
double to_seconds(Time time);

/// As HH:MM:SS.mmm.
std::string to_clock(Time time);

/// As M:SS, or H:MM:SS.
std::string to_short_clock(Time time);

}  // namespace dct3d::tools
