// The time between frames, from timestamps that may jitter, bunch up or stand still.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "codec/format/header.h"

namespace dct3d {

/// Gives each group its time, so that the times add up to what the timestamps span. A little of
/// what comes early or late is spread over the next frames. A pause or a new rate counts at once.
class Cadence {
 public:
  /// The seconds of each of the group's frames.
  double next(const GroupHeader& header) {
    const auto frames = static_cast<double>(header.frame_count);
    const uint64_t time = header.frames[header.frame_count - 1].time;
    const uint64_t before = std::exchange(last_time_, time);
    const double elapsed = 1e-9 * (time - before);
    stalls_ = elapsed < kShortest ? std::min(stalls_ + 1, kMostStalls) : 0;
    if (time == kNoTime || time < before || stalls_ == kMostStalls) {
      held_ = 0;
      return usual_ = stated(header);
    }
    const double weight = frames / kGroupFrames;
    const double due = elapsed + held_;
    held_ = (1 - weight) * std::clamp(due - frames * usual_, -kJitter, kJitter);
    const double seconds = due - held_ < kShortest ? usual_ : (due - held_) / frames;
    usual_ = std::lerp(usual_, std::min(seconds, 2 * usual_), weight);
    return seconds;
  }

 private:
  // In seconds.
  static constexpr double kJitter = 0.1;
  static constexpr double kShortest = 1e-4;
  /// After so many groups at one time, the timestamps are not believed.
  static constexpr int kMostStalls = 5;

  static double stated(const GroupHeader& header) {
    const uint64_t duration = header.frames[header.frame_count - 1].duration;
    const Ratio rate = header.format.frame_rate;
    if (duration != kNoTime && duration > 0) {
      return 1e-9 * duration;
    }
    return rate.numerator > 0 ? 1.0 * rate.denominator / rate.numerator : 1 / 25.0;
  }

  uint64_t last_time_ = kNoTime;
  int stalls_ = 0;
  double usual_ = 0;
  double held_ = 0;  ///< Time that has passed, and that no group has been given yet.
};

}  // namespace dct3d
