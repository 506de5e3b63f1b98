// The exact DCT-II of any length: as a matrix, and in n log n time for long axes.
#pragma once

#include "dct3d/tensor.h"

namespace dct3d {

enum class Direction { kForward, kInverse };

Matrix dct_matrix(size_t length, Direction direction);
/// Equals the i-mode product with dct_matrix, which it never builds.
Tensor fast_dct(Tensor tensor, size_t axis, Direction direction);

}  // namespace dct3d
