// The unit in which decoded pixels pass from the transforms to the packing kernels.
#pragma once

#include <array>
#include <cstdint>

namespace dct3d {

/// 8x8 pixels, at [8 y + x].
struct alignas(64) Square : std::array<uint8_t, 64> {};

}  // namespace dct3d
