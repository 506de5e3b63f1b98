// The fast 8x8x8 transforms of 8-bit video, and the facts of each 8-point transform.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "dct3d/transform.h"

namespace dct3d {

using Matrix8 = std::array<std::array<double, 8>, 8>;

/// The low-complexity matrix T that the forward butterfly computes. Dividing each row by its norm
/// gives the transform. For the exact DCT the butterfly's constants are good to 16 bits.
DCT3D_API Matrix8 butterfly_matrix(Transform transform);

struct OperationCount {
  int multiplications = 0;
  int additions = 0;
  int shifts = 0;
};

/// The cost of one 8-point forward butterfly, counted by running it.
DCT3D_API OperationCount operation_count(Transform transform);

/// Transforms cubes of 8x8x8 pixels in 16-bit SIMD arithmetic.
///
/// A cube is 512 pixels at [64 t + 8 y + x], or 512 coefficients at [64 w + 8 v + u] with w the
/// temporal and u the horizontal frequency. Coefficients are those of the normalised transform of
/// the pixels as they are, to within the rounding of the integer passes.
class DCT3D_API CubeTransform {
 public:
  /// Throws std::invalid_argument if this build or CPU lacks the back end.
  explicit CubeTransform(Transform transform, Backend backend = Backend::kAuto);

  Transform transform() const { return transform_; }
  /// The back end in use; never kAuto.
  Backend backend() const { return backend_; }

  /// Each takes any number of whole cubes, and throws std::invalid_argument if the sizes differ or
  /// are no multiple of 512. The inverse clamps pixels to 0..255, as long as they would lie within
  /// -896..1150.
  void forward(std::span<const uint8_t> pixels, std::span<float> coefficients) const;
  void inverse(std::span<const float> coefficients, std::span<uint8_t> pixels) const;

 private:
  Transform transform_;
  Backend backend_;
};

}  // namespace dct3d
