// A correlation filter along scale, which follows a target's size or its aspect ratio.
#pragma once

#include <array>
#include <cstdint>

#include "tracking/channels.h"

namespace dct3d::tracking {

/// The method of Danelljan et al.'s DSST.
class ScaleFilter {
 public:
  static constexpr int kScales = 17;
  static constexpr int kFrequencies = kScales / 2 + 1;
  static constexpr int kFeatures = kGradientGroups * kScaleCells * kScaleCells;

  /// The spectrum, along scale, of a box's features at kScales sizes.
  using Pyramid = Grid<Phasors, kFrequencies, kFeatures>;

  /// What changes with the width: the height in the same way, or in the opposite way.
  enum Axis : int8_t { kSize = 1, kAspect = -1 };

  explicit ScaleFilter(Axis axis) : axis_(axis) {}

  void measure(const Picture& picture, const Box& box, Pyramid& pyramid) const;

  /// The target's width over the measured box's.
  float estimate(const Pyramid& pyramid) const;

  /// Learns that the measured box fits the target.
  void learn(const Pyramid& pyramid, float rate);

 private:
  Axis axis_;
  Pyramid mean_{};
  std::array<float, kFrequencies> power_{};
};

}  // namespace dct3d::tracking
