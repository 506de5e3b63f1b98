// Keeps the groups of steady video even in size, under intra-refresh at a constant quantizer.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "codec/encoder/rate_control.h"

namespace dct3d {

/// Flicker, or a key frame of a source that was compressed before, touches the whole picture a
/// little. At twice the step most of that waits for the next groups, while a real change still
/// shows at once.
class Leveller {
 public:
  /// For the brake, once there is a mean to go by.
  std::optional<Budget> budget(const GroupHeader& header) const {
    if (header.key || header.step_index != step_index_ || groups_ < kFewestGroups) {
      return std::nullopt;
    }
    const double mean = mean_ * header.frame_count;
    return Budget{.step_index = step_index_,
                  .expected = mean,
                  .most = kMost * mean,
                  .ceiling = kCeiling * mean,
                  .tolerance = kTolerance * mean,
                  .most_offset = kMostOffset};
  }

  void record(const GroupHeader& header, double bits) {
    if (std::exchange(step_index_, header.step_index) != header.step_index) {
      groups_ = 0;
    }
    if (!header.key) {
      groups_ = std::min(groups_ + 1, kMostGroups);
      mean_ += (bits / header.frame_count - mean_) / groups_;
    }
  }

 private:
  static constexpr int kMostOffset = 6;

  // Times the mean.
  static constexpr double kMost = 1.7;
  static constexpr double kCeiling = 2;
  static constexpr double kTolerance = 0.15;

  // That the mean is taken over.
  static constexpr int kFewestGroups = 3;
  static constexpr int kMostGroups = 16;

  int step_index_ = 0;
  int groups_ = 0;
  double mean_ = 0;  ///< The bits of a frame.
};

}  // namespace dct3d
