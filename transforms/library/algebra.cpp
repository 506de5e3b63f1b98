// The numerical work, which Eigen does.
#include "transforms/library/algebra.h"

#include <Eigen/LU>
#include <unsupported/Eigen/FFT>

#include "transforms/library/errors.h"

namespace dct3d {
namespace {

using Dense = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using View = Eigen::Map<Dense>;
using ConstView = Eigen::Map<const Dense>;

/// A pivot this far below the largest leaves four good digits in the inverse.
constexpr double kSmallestPivot = 1e-12;

ConstView view(const Matrix& matrix) {
  return {matrix.values().data(), Eigen::Index(matrix.rows()), Eigen::Index(matrix.columns())};
}

}  // namespace

Lines::Lines(const Shape& shape, size_t axis) : length(shape[axis]) {
  for (size_t other = 0; other < shape.size(); other++) {
    if (other != axis) {
      (other < axis ? blocks : columns) *= shape[other];
    }
  }
}

Tensor mode_product(const Tensor& tensor, size_t axis, const Matrix& matrix) {
  check_axis(tensor.shape(), axis, matrix.columns(), "the matrix");
  Shape shape = tensor.shape();
  shape[axis] = matrix.rows();
  Tensor product(shape);

  const auto [blocks, length, columns] = Lines(tensor.shape(), axis);
  const size_t rows = matrix.rows();
  const double* in = tensor.values().data();
  double* out = product.values().data();
  if (columns == 1) {
    View(out, blocks, rows).noalias() = ConstView(in, blocks, length) * view(matrix).transpose();
    return product;
  }
  for (size_t block = 0; block < blocks; block++) {
    View(out + block * rows * columns, rows, columns).noalias() =
        view(matrix) * ConstView(in + block * length * columns, length, columns);
  }
  return product;
}

std::optional<Matrix> inverted(const Matrix& matrix) {
  Eigen::FullPivLU<Dense> factors(view(matrix));
  if (!factors.setThreshold(kSmallestPivot).isInvertible()) {
    return std::nullopt;
  }
  Matrix inverse(matrix.rows(), matrix.rows());
  View(inverse.values().data(), matrix.rows(), matrix.rows()) = factors.inverse();
  return inverse;
}

struct Convolution::Plan {
  Eigen::FFT<double> fft;
  Signal kernel_spectrum;
  Signal spectrum;
};

Convolution::Convolution(const Signal& kernel) : plan_(std::make_unique<Plan>()) {
  plan_->fft.fwd(plan_->kernel_spectrum, kernel);
}

Convolution::~Convolution() = default;

void Convolution::apply(Signal& signal) {
  plan_->fft.fwd(plan_->spectrum, signal);
  for (size_t i = 0; i < signal.size(); i++) {
    plan_->spectrum[i] *= plan_->kernel_spectrum[i];
  }
  plan_->fft.inv(signal, plan_->spectrum);
}

}  // namespace dct3d
