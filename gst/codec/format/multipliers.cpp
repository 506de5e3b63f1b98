// Computes the multipliers in integers, as docs/format.md defines them.
#include "codec/format/multipliers.h"

#include <algorithm>
#include <cmath>

#include "transforms/scaling.h"

namespace dct3d {
namespace {

constexpr int kIndicesPerOctave = 6 * kQuarters;
constexpr int kScaleBits = 12;

/// 2^((q - 4) / 6), in units of 2^-8.
uint64_t base_step(int index) {
  const double mantissa =
      std::exp2((index % kIndicesPerOctave - 4.0 * kQuarters) / kIndicesPerOctave);
  return static_cast<uint64_t>(std::lround(256 * mantissa)) << (index / kIndicesPerOctave);
}

Block plane_multipliers(uint64_t step, const std::array<uint64_t, 8>& scales,
                        const uint8_t* weights) {
  constexpr int kShift = 8 + 4 + 3 * kScaleBits - kFractionBits;
  Block multipliers;
  for (size_t u = 0; u < 8; u++) {
    for (size_t v = 0; v < 8; v++) {
      const uint64_t product = step * weights[8 * v + u] * scales[u] * scales[v];
      multipliers[8 * u + v] = static_cast<int16_t>(
          std::clamp<uint64_t>(((product >> (kShift - 1)) + 1) / 2, 1, INT16_MAX));
    }
  }
  return multipliers;
}

}  // namespace

double step_size(int step_index) { return static_cast<double>(base_step(step_index)) / 256; }

Multipliers::Multipliers(Transform transform, const Volume& volume, int step_index) {
  std::array<uint64_t, 8> scales;
  std::ranges::transform(scaling(transform).inverse, scales.begin(),
                         [](double scale) { return std::lround(scale * (1 << kScaleBits)); });
  const uint64_t step = base_step(step_index);
  frame = plane_multipliers(step << kScaleBits, scales, volume.data());
  for (size_t w = 0; w < 8; w++) {
    planes[w] = plane_multipliers(step * scales[w], scales, &volume[64 * w]);
  }
}

}  // namespace dct3d
