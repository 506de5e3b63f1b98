// The numerical work, which Eigen does. Only algebra.cpp pays for compiling it.
#pragma once

#include <complex>
#include <memory>
#include <optional>
#include <vector>

#include "dct3d/tensor.h"

namespace dct3d {

/// A tensor as `blocks` matrices, one after another, whose columns are its lines along an axis.
struct Lines {
  Lines(const Shape& shape, size_t axis);

  size_t blocks = 1;
  size_t length;
  size_t columns = 1;
};

/// Nothing if the square matrix is singular, or so nearly that its inverse would be mostly noise.
std::optional<Matrix> inverted(const Matrix& matrix);

using Signal = std::vector<std::complex<double>>;

/// Circular convolution with one kernel, through FFTs. Fastest for powers of two.
class Convolution {
 public:
  explicit Convolution(const Signal& kernel);
  ~Convolution();

  /// The signal must be as long as the kernel.
  void apply(Signal& signal);

 private:
  struct Plan;
  std::unique_ptr<Plan> plan_;
};

}  // namespace dct3d
