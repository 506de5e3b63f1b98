// Finds the middle of a target's colours, which stays in place while the target bends or turns.
#pragma once

#include "tracking/channels.h"

namespace dct3d::tracking {

struct Silhouette {
  /// `box` is the target's, in samples of `ownership`.
  Silhouette(const Map& ownership, const Box& box);

  /// From the box's centre, in its widths and heights.
  Point offset;
  /// From 0 to 1: how well the colours set the target off from what is around it.
  float clarity = 0;
};

}  // namespace dct3d::tracking
