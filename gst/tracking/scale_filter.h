// A correlation filter along scale, which follows a target's size.
#pragma once

#include <array>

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

  static void measure(const Picture& picture, const Box& box, Pyramid& pyramid);

  /// The target's size over the measured box's.
  float estimate(const Pyramid& pyramid) const;

  /// Learns that the measured box fits the target.
  void learn(const Pyramid& pyramid, float rate);

 private:
  Pyramid mean_{};
  std::array<float, kFrequencies> power_{};
};

}  // namespace dct3d::tracking
