// The butterflies, for code that is compiled for one CPU target.
#pragma once

#include <array>
#include <cstdint>
#include <tuple>

#include "dct3d/transform.h"

#define DCT3D_INLINE inline __attribute__((always_inline))

namespace dct3d {

/// A multiplier below one half. On 16-bit words, times(x, f) is ((x + f.bias()) * f.units) >> 16:
/// the bias stands in for rounding, which a high-half multiplication does not offer.
struct Fraction {
  int16_t units;  ///< Of 2^-16.
  constexpr int16_t bias() const { return static_cast<int16_t>((32768 + units / 2) / units); }
};

namespace butterflies {
#include "transforms/butterflies-inl.h"
}  // namespace butterflies

}  // namespace dct3d
