// Transforms of whole tensors: axis by axis, or cube by cube on the SIMD path.
#include "dct3d/separable.h"

#include <algorithm>

#include "transforms/library/errors.h"

namespace dct3d {
namespace {

using AxisPass = Tensor (AxisTransform::*)(const Tensor&, size_t) const;

Tensor along_all_axes(const Tensor& tensor, const std::vector<AxisTransform>& axes, AxisPass pass) {
  if (axes.size() != tensor.order()) {
    fail("the ", describe(tensor.shape()), " tensor takes ", tensor.order(), " transforms, not ",
         axes.size());
  }
  for (size_t axis = 0; axis < axes.size(); axis++) {
    check_axis(tensor.shape(), axis, axes[axis].length(), "its transform");
  }
  Tensor result = axes.empty() ? tensor : (axes[0].*pass)(tensor, 0);
  for (size_t axis = 1; axis < axes.size(); axis++) {
    result = (axes[axis].*pass)(result, axis);
  }
  return result;
}

std::vector<AxisTransform> alike(const Shape& shape, Transform transform) {
  if (transform != Transform::kDct) {
    return std::vector(shape.size(), AxisTransform(transform));
  }
  std::vector<AxisTransform> axes;
  std::ranges::transform(shape, std::back_inserter(axes), AxisTransform::dct);
  return axes;
}

void check_cubes(const Shape& shape) {
  if (shape.size() < 3 || Shape(shape.end() - 3, shape.end()) != Shape{8, 8, 8}) {
    fail("the SIMD path takes tensors that end in 8x8x8, not ", describe(shape));
  }
}

uint8_t to_pixel(double value) {
  if (!(value >= 0 && value <= 255 && value == static_cast<int>(value))) {
    fail("the SIMD path takes whole numbers from 0 to 255, not ", value);
  }
  return static_cast<uint8_t>(value);
}

}  // namespace

Tensor forward(const Tensor& tensor, const std::vector<AxisTransform>& axes) {
  return along_all_axes(tensor, axes, &AxisTransform::forward);
}

Tensor inverse(const Tensor& coefficients, const std::vector<AxisTransform>& axes) {
  return along_all_axes(coefficients, axes, &AxisTransform::inverse);
}

Tensor forward(const Tensor& tensor, Transform transform) {
  return forward(tensor, alike(tensor.shape(), transform));
}

Tensor inverse(const Tensor& coefficients, Transform transform) {
  return inverse(coefficients, alike(coefficients.shape(), transform));
}

Tensor forward(const Tensor& pixels, const CubeTransform& transform) {
  check_cubes(pixels.shape());
  std::vector<uint8_t> bytes(pixels.values().size());
  std::ranges::transform(pixels.values(), bytes.begin(), to_pixel);
  std::vector<float> coefficients(bytes.size());
  transform.forward(bytes, coefficients);
  return {pixels.shape(), {coefficients.begin(), coefficients.end()}};
}

Tensor inverse(const Tensor& coefficients, const CubeTransform& transform) {
  check_cubes(coefficients.shape());
  const std::vector<float> floats(coefficients.values().begin(), coefficients.values().end());
  std::vector<uint8_t> bytes(floats.size());
  transform.inverse(floats, bytes);
  return {coefficients.shape(), {bytes.begin(), bytes.end()}};
}

}  // namespace dct3d
