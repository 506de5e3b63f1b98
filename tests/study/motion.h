// A clip's motion level, by the adaptive rood pattern search of Nie and Ma (2002).
#pragma once

#include <span>
#include <vector>

#include "tests/benchmarks/picture.h"

namespace dct3d::study {

using measuring::SamplePlane;

struct MotionVector {
  int x = 0;
  int y = 0;

  bool operator==(const MotionVector&) const = default;
};

/// Where each whole 16x16 block of `current` lay in `previous`, within 7 pixels each way.
std::vector<MotionVector> find_motion(const SamplePlane& previous, const SamplePlane& current);

/// The mean length of the vectors between consecutive frames, in pixels. Not a number if there is
/// no whole block.
double motion_level(std::span<const SamplePlane> frames);

/// Pearson's coefficient. Not a number if either series is constant.
double correlation(std::span<const double> a, std::span<const double> b);

}  // namespace dct3d::study
