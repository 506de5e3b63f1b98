// Tensors of any order, matrices, and the i-mode product of the two.
#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <vector>

#include "dct3d/transform.h"

namespace dct3d {

/// The length of each axis.
using Shape = std::vector<size_t>;

/// A dense array of doubles. The last axis varies fastest, as in C and NumPy.
class DCT3D_API Tensor {
 public:
  /// All zeros. Throws std::invalid_argument for an axis of length 0, and std::length_error for
  /// more values than memory can address. An empty shape makes a scalar.
  explicit Tensor(Shape shape);
  /// Also throws std::invalid_argument unless the values fill the shape exactly.
  Tensor(Shape shape, std::vector<double> values);

  const Shape& shape() const { return shape_; }
  size_t order() const { return shape_.size(); }
  std::span<double> values() { return values_; }
  std::span<const double> values() const { return values_; }

  /// Takes an index for each axis, and throws std::out_of_range if they miss the tensor.
  double& at(std::initializer_list<size_t> index) { return values_[offset(index)]; }
  double at(std::initializer_list<size_t> index) const { return values_[offset(index)]; }

  bool operator==(const Tensor&) const = default;

 private:
  size_t offset(std::initializer_list<size_t> index) const;

  Shape shape_;
  std::vector<double> values_;
};

/// A tensor of order two, stored row by row.
class DCT3D_API Matrix {
 public:
  /// All zeros. Throws as Tensor does.
  explicit Matrix(size_t rows, size_t columns) : entries_({rows, columns}) {}
  /// Throws std::invalid_argument unless the rows are all of one length, and not empty.
  Matrix(std::initializer_list<std::initializer_list<double>> rows);
  static Matrix identity(size_t length);

  size_t rows() const { return entries_.shape()[0]; }
  size_t columns() const { return entries_.shape()[1]; }
  std::span<double> values() { return entries_.values(); }
  std::span<const double> values() const { return entries_.values(); }

  /// Throws std::out_of_range outside the matrix.
  double& at(size_t row, size_t column) { return entries_.at({row, column}); }
  double at(size_t row, size_t column) const { return entries_.at({row, column}); }

  bool operator==(const Matrix&) const = default;

 private:
  Tensor entries_;
};

/// The i-mode product: multiplies every line of the tensor along `axis`, counted from 0, by the
/// matrix. That axis must be as long as the matrix has columns, and becomes as long as it has rows.
/// Throws std::invalid_argument otherwise.
DCT3D_API Tensor mode_product(const Tensor& tensor, size_t axis, const Matrix& matrix);

}  // namespace dct3d
