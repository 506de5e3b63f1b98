// What the detector knows of a frame: a few low frequencies of each 8x8 block.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

#include "dct3d/transform.h"
#include "tracking/box.h"
#include "tracking/lanes.h"

namespace dct3d::motion {

using tracking::at_least;
using tracking::at_most;
using tracking::Box;
using tracking::kLanes;
using tracking::Lanes;

inline constexpr int kBlock = 8;

/// Orthonormal coefficients over 8, which makes kLuma the block's mean level above black. The next
/// five are luma's lowest frequencies, and the last two the mean chroma, which is 0 for grey.
enum Feature : uint8_t { kLuma, kAcross, kDown, kDiagonal, kAcross2, kDown2, kBlue, kRed };
inline constexpr int kFeatures = 8;

struct Frequency {
  int u;
  int v;
};
inline constexpr std::array<Frequency, kBlue> kFrequencies = {
    {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {2, 0}, {0, 2}}};

/// Eight blocks side by side, one in each lane.
struct alignas(sizeof(Lanes)) Strip {
  Lanes features[kFeatures];

  Lanes& operator[](int feature) { return features[feature]; }
  const Lanes& operator[](int feature) const { return features[feature]; }
};

/// A picture's division into blocks and strips, both numbered in raster order. A row is whole
/// strips, so its last blocks may lie outside the picture.
struct Raster {
  int width = 0;
  int height = 0;

  int columns() const { return (width + kBlock - 1) / kBlock; }
  int rows() const { return (height + kBlock - 1) / kBlock; }
  int strips_in_row() const { return (columns() + kLanes - 1) / kLanes; }
  int strips() const { return strips_in_row() * rows(); }
  int strip_at(int column, int row) const { return row * strips_in_row() + column / kLanes; }
  Box bounds() const { return {0, 0, static_cast<float>(width), static_cast<float>(height)}; }
  bool operator==(const Raster&) const = default;
};

struct Features {
  Raster raster;
  Transform transform{};
  std::vector<Strip> strips;
  /// For each strip, 1 if it may differ from the frame before, or else 0.
  std::vector<uint8_t> changed;
  /// The deviation that quantisation may have added to a feature.
  float coarseness = 0;
  /// Whether the blocks along the picture's edge are too inexact to judge.
  bool frayed = false;

  bool any_changed() const { return std::memchr(changed.data(), 1, changed.size()) != nullptr; }

  float at(int feature, int column, int row) const {
    return strips[raster.strip_at(column, row)][feature][column % kLanes];
  }

  void resize(const Raster& wanted) {
    raster = wanted;
    strips.resize(raster.strips());
    changed.resize(raster.strips());
  }
};

/// All ones in the lanes where a comparison holds.
using Verdicts = int32_t __attribute__((vector_size(sizeof(Lanes))));

inline Verdicts lanes_of(uint8_t bits) {
  return (Verdicts{1, 2, 4, 8, 16, 32, 64, 128} & bits) != 0;
}

inline uint8_t bits_of(Verdicts verdicts) {
  Verdicts bits = verdicts & Verdicts{1, 2, 4, 8, 16, 32, 64, 128};
  bits |= __builtin_shufflevector(bits, bits, 4, 5, 6, 7, 0, 1, 2, 3);
  bits |= __builtin_shufflevector(bits, bits, 2, 3, 0, 1, 6, 7, 4, 5);
  return static_cast<uint8_t>(bits[0] | bits[1]);
}

using Words = int16_t __attribute__((vector_size(2 * kBlock)));

inline Lanes to_lanes(Words words) {
  return __builtin_convertvector(__builtin_convertvector(words, Verdicts), Lanes);
}

inline Lanes square(Lanes a) { return a * a; }
inline Lanes larger(Lanes a, Lanes b) { return a > b ? a : b; }
inline Lanes smaller(Lanes a, Lanes b) { return a < b ? a : b; }

}  // namespace dct3d::motion
