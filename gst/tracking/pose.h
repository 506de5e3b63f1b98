// A box that may be turned.
#pragma once

#include "tracking/box.h"

namespace dct3d::tracking {

/// `vector` turned clockwise by `angle` radians.
Point turned(Point vector, float angle);

struct Pose {
  Box box;
  float angle = 0;  ///< By which the box is turned about its centre.

  /// Shifted along its own axes, by so many of its widths and heights.
  Pose shifted(Point shares) const;

  /// The upright box around the ellipse in this one. Few things fill a box's corners.
  Box upright() const;

  /// At the same angle, moved and stretched as the upright box around it is.
  Pose carried(const Box& from, const Box& to) const;
};

}  // namespace dct3d::tracking
