// The diagonal scalings that the butterflies leave out.
#pragma once

#include <array>

#include "dct3d/transform.h"

namespace dct3d {

struct Scaling {
  /// One over the norm of each row of T: the paper's S.
  std::array<double, 8> forward;
  /// What a normalised coefficient is multiplied by before the inverse butterfly U. It equals
  /// `forward` where T is orthogonal.
  std::array<double, 8> inverse;
};

const Scaling& scaling(Transform transform);

}  // namespace dct3d
