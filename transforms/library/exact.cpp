// The exact DCT-II of any length: as a matrix, and in n log n time for long axes.
#include "transforms/library/exact.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "transforms/library/algebra.h"

namespace dct3d {
namespace {

double normaliser(size_t k, size_t length) { return std::sqrt((k == 0 ? 1.0 : 2.0) / length); }

/// exp(-i pi steps / 2 length). Whole turns come off in integers, which keeps long DCTs exact.
std::complex<double> rotation(uint64_t steps, size_t length) {
  return std::polar(1.0, -std::numbers::pi * (steps % (4 * length)) / (2.0 * length));
}

}  // namespace

Matrix dct_matrix(size_t length, Direction direction) {
  Matrix matrix(length, length);
  for (size_t k = 0; k < length; k++) {
    for (size_t n = 0; n < length; n++) {
      double& entry = direction == Direction::kForward ? matrix.at(k, n) : matrix.at(n, k);
      entry = normaliser(k, length) * rotation((2 * n + 1) * k, length).real();
    }
  }
  return matrix;
}

// Bluestein's method: as (2n + 1) k = n^2 + (k^2 + k) - (k - n)^2, the sum over either index is a
// convolution between two weightings, and can be padded to a power of two whatever the length.
Tensor fast_dct(Tensor tensor, size_t axis, Direction direction) {
  const auto [blocks, length, columns] = Lines(tensor.shape(), axis);
  Signal before(length), after(length), line(std::bit_ceil(2 * length));
  for (uint64_t i = 0; i < length; i++) {
    before[i] = rotation(i * i, length);
    after[i] = normaliser(i, length) * rotation(i * i + i, length);
    line[i] = line[(line.size() - i) % line.size()] = std::conj(before[i]);
  }
  if (direction == Direction::kInverse) {
    std::swap(before, after);
  }
  Convolution convolution(line);

  for (size_t index = 0; index < blocks * columns; index++) {
    double* values = &tensor.values()[index / columns * length * columns + index % columns];
    std::ranges::fill(line, 0);
    for (size_t i = 0; i < length; i++) {
      line[i] = before[i] * values[i * columns];
    }
    convolution.apply(line);
    for (size_t i = 0; i < length; i++) {
      values[i * columns] = (after[i] * line[i]).real();
    }
  }
  return tensor;
}

}  // namespace dct3d
