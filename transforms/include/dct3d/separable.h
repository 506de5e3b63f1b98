// Forward and inverse transforms of tensors, with a transform chosen for each axis.
#pragma once

#include <memory>
#include <vector>

#include "dct3d/cube.h"
#include "dct3d/tensor.h"

namespace dct3d {

/// A one-dimensional transform C = S T, where the diagonal matrix S scales each row of the
/// low-complexity matrix T to unit length. It never changes: copies are cheap, and threads can
/// share one.
class DCT3D_API AxisTransform {
 public:
  /// One of the 8-point transforms. Implicit, so that a list of axes can simply name them.
  AxisTransform(Transform transform);
  /// Your own T, orthogonal or not. Throws std::invalid_argument unless it is square, finite and
  /// invertible.
  explicit AxisTransform(const Matrix& low_complexity);
  /// The exact, orthonormal DCT-II. Throws std::invalid_argument if the length is 0.
  static AxisTransform dct(size_t length);

  size_t length() const;
  /// Whether the inverse of C is its transpose.
  bool is_orthogonal() const;
  /// The diagonal of S.
  std::vector<double> scaling() const;
  /// T, C and the inverse of C. For the exact DCT, T is C.
  Matrix low_complexity_matrix() const;
  Matrix matrix() const;
  Matrix inverse_matrix() const;

  /// The i-mode product with C, or with its inverse, which throws as mode_product does.
  Tensor forward(const Tensor& tensor, size_t axis) const;
  Tensor inverse(const Tensor& tensor, size_t axis) const;

 private:
  struct Matrices;
  AxisTransform(size_t length, std::shared_ptr<const Matrices> matrices);

  size_t length_;
  std::shared_ptr<const Matrices> matrices_;  // Null for a long DCT, which runs as an FFT.
};

/// Transforms every axis with its own transform. Throws std::invalid_argument unless there is one
/// for each axis, of that axis's length.
DCT3D_API Tensor forward(const Tensor& tensor, const std::vector<AxisTransform>& axes);
DCT3D_API Tensor inverse(const Tensor& coefficients, const std::vector<AxisTransform>& axes);

/// Transforms every axis alike. Transform::kDct takes any lengths, and the others 8.
DCT3D_API Tensor forward(const Tensor& tensor, Transform transform);
DCT3D_API Tensor inverse(const Tensor& coefficients, Transform transform);

/// The SIMD path, with the rounding and clamping of CubeTransform. The last three axes must be
/// 8x8x8, and any before them count cubes. Throws std::invalid_argument for another shape, or for
/// a pixel that is not a whole number from 0 to 255.
DCT3D_API Tensor forward(const Tensor& pixels, const CubeTransform& transform);
DCT3D_API Tensor inverse(const Tensor& coefficients, const CubeTransform& transform);

}  // namespace dct3d
