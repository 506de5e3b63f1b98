// Tensors and matrices: their shapes and bounds.
#include "dct3d/tensor.h"

#include <algorithm>

#include "transforms/library/errors.h"

namespace dct3d {
namespace {

size_t count_values(const Shape& shape) {
  size_t count = 1;
  for (const size_t length : shape) {
    if (length == 0) {
      fail("the shape ", describe(shape), " has an axis of length 0");
    }
    if (length > std::vector<double>().max_size() / count) {
      fail<std::length_error>("the shape ", describe(shape), " is too large for memory");
    }
    count *= length;
  }
  return count;
}

}  // namespace

Tensor::Tensor(Shape shape) : shape_(std::move(shape)), values_(count_values(shape_)) {}

Tensor::Tensor(Shape shape, std::vector<double> values)
    : shape_(std::move(shape)), values_(std::move(values)) {
  if (values_.size() != count_values(shape_)) {
    fail("the ", describe(shape_), " tensor takes ", count_values(shape_), " values, not ",
         values_.size());
  }
}

size_t Tensor::offset(std::initializer_list<size_t> index) const {
  if (index.size() != order()) {
    fail<std::out_of_range>("the ", describe(shape_), " tensor takes ", order(), " indices, not ",
                            index.size());
  }
  size_t offset = 0;
  for (size_t axis = 0; const size_t position : index) {
    if (position >= shape_[axis]) {
      fail<std::out_of_range>("index ", position, " is outside axis ", axis, " of the ",
                              describe(shape_), " tensor");
    }
    offset = offset * shape_[axis++] + position;
  }
  return offset;
}

Matrix::Matrix(std::initializer_list<std::initializer_list<double>> rows)
    : Matrix(rows.size(), std::empty(rows) ? 0 : rows.begin()->size()) {
  for (size_t r = 0; const std::initializer_list<double>& row : rows) {
    if (row.size() != columns()) {
      fail("row ", r, " of the matrix has ", row.size(), " entries, but row 0 has ", columns());
    }
    std::ranges::copy(row, &at(r++, 0));
  }
}

Matrix Matrix::identity(size_t length) {
  Matrix matrix(length, length);
  for (size_t i = 0; i < length; i++) {
    matrix.at(i, i) = 1;
  }
  return matrix;
}

}  // namespace dct3d
