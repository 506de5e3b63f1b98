// Quantisation volumes: a weight on the step for each of a cube's 512 coefficients.
#pragma once

#include <array>
#include <cstdint>

namespace dct3d {

enum class VolumeKind : uint8_t { kFlat, kHyperboloid, kCustom };

/// Weights of 1 to 255 sixteenths, at [64 w + 8 v + u] with w the temporal and u the horizontal
/// frequency.
using Volume = std::array<uint8_t, 512>;
inline constexpr int kUnitWeight = 16;

const Volume& flat_volume();

/// Constant where (u + 1)(v + 1)(w + 1) is, as Lee, Chan and Adjeroh propose. The curve is ours: it
/// rises from one at DC towards four.
const Volume& hyperboloid_volume();

}  // namespace dct3d
