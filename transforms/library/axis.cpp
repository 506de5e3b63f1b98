// The transform of one axis: its scaling and its inverse, derived from its matrix.
#include <cmath>

#include "dct3d/separable.h"
#include "transforms/library/algebra.h"
#include "transforms/library/errors.h"
#include "transforms/library/exact.h"

namespace dct3d {
namespace {

/// Past this length an FFT is faster than the product with the matrix.
constexpr size_t kLongestDenseDct = 512;
constexpr double kOrthogonalityTolerance = 1e-9;

Matrix from_array(const Matrix8& rows) {
  Matrix matrix(8, 8);
  for (size_t i = 0; i < 64; i++) {
    matrix.values()[i] = rows[i / 8][i % 8];
  }
  return matrix;
}

/// The diagonal of diag(T T')^(-1/2).
std::vector<double> derive_scaling(const Matrix& matrix) {
  std::vector<double> scaling;
  for (size_t k = 0; k < matrix.rows(); k++) {
    double norm = 0;
    for (size_t n = 0; n < matrix.columns(); n++) {
      norm = std::hypot(norm, matrix.at(k, n));
    }
    if (!std::isfinite(norm)) {
      fail("row ", k, " of the transform's matrix is not finite");
    }
    if (!std::isnormal(norm)) {
      fail("the transform's matrix is singular: row ", k, " is zero");
    }
    scaling.push_back(1 / norm);
  }
  return scaling;
}

}  // namespace

struct AxisTransform::Matrices {
  std::vector<double> scaling;
  Matrix low_complexity;
  Matrix forward;
  Matrix inverse;
};

AxisTransform::AxisTransform(size_t length, std::shared_ptr<const Matrices> matrices)
    : length_(length), matrices_(std::move(matrices)) {}

// The DCT's butterfly has rounded constants, so its matrix comes from the definition.
AxisTransform::AxisTransform(Transform transform)
    : AxisTransform(transform == Transform::kDct
                        ? dct(8)
                        : AxisTransform(from_array(butterfly_matrix(transform)))) {}

AxisTransform::AxisTransform(const Matrix& low_complexity) : length_(low_complexity.rows()) {
  if (low_complexity.columns() != length_) {
    fail("a transform's matrix must be square, not ", length_, "x", low_complexity.columns());
  }
  const std::vector<double> scaling = derive_scaling(low_complexity);
  Matrix scaled = low_complexity;
  for (size_t i = 0; i < scaled.values().size(); i++) {
    scaled.values()[i] *= scaling[i / length_];
  }
  const std::optional<Matrix> inverse = inverted(scaled);
  if (!inverse) {
    fail("the transform's matrix is singular: its rows are not independent");
  }
  matrices_ = std::make_shared<Matrices>(Matrices{scaling, low_complexity, scaled, *inverse});
}

AxisTransform AxisTransform::dct(size_t length) {
  if (length == 0) {
    fail("a DCT cannot have length 0");
  }
  if (length > kLongestDenseDct) {
    return {length, nullptr};
  }
  const Matrix matrix = dct_matrix(length, Direction::kForward);
  return {length, std::make_shared<Matrices>(Matrices{std::vector(length, 1.0), matrix, matrix,
                                                      dct_matrix(length, Direction::kInverse)})};
}

size_t AxisTransform::length() const { return length_; }

bool AxisTransform::is_orthogonal() const {
  for (size_t k = 0; matrices_ && k < length_; k++) {
    for (size_t n = 0; n < length_; n++) {
      const double difference = matrices_->forward.at(k, n) - matrices_->inverse.at(n, k);
      if (std::abs(difference) > kOrthogonalityTolerance) {
        return false;
      }
    }
  }
  return true;
}

std::vector<double> AxisTransform::scaling() const {
  return matrices_ ? matrices_->scaling : std::vector(length_, 1.0);
}

Matrix AxisTransform::low_complexity_matrix() const {
  return matrices_ ? matrices_->low_complexity : matrix();
}

Matrix AxisTransform::matrix() const {
  return matrices_ ? matrices_->forward : dct_matrix(length_, Direction::kForward);
}

Matrix AxisTransform::inverse_matrix() const {
  return matrices_ ? matrices_->inverse : dct_matrix(length_, Direction::kInverse);
}

Tensor AxisTransform::forward(const Tensor& tensor, size_t axis) const {
  check_axis(tensor.shape(), axis, length_, "its transform");
  return matrices_ ? mode_product(tensor, axis, matrices_->forward)
                   : fast_dct(tensor, axis, Direction::kForward);
}

Tensor AxisTransform::inverse(const Tensor& tensor, size_t axis) const {
  check_axis(tensor.shape(), axis, length_, "its transform");
  return matrices_ ? mode_product(tensor, axis, matrices_->inverse)
                   : fast_dct(tensor, axis, Direction::kInverse);
}

}  // namespace dct3d
