// A tile between the encoder's decisions and its symbols.
#pragma once

#include "codec/format/syntax.h"
#include "codec/format/tiling.h"
#include "transforms/kernels.h"

namespace dct3d {

/// The masks and the array go by temporal plane, or by frame.
struct CodedCube {
  uint8_t blocks;   ///< Those that have levels, or clear the reference.
  uint8_t cleared;  ///< Those that clear it.
  std::array<uint16_t, 8> slots;
};

struct CodedTile {
  /// There is a batch for each plane and each frame, and one for still cubes.
  static constexpr size_t kSlots = 17 * kMaxTileCubes;

  /// The other cubes are skipped.
  CubeSet still = 0;
  CubeSet planes = 0;
  CubeSet frames = 0;
  std::array<CodedCube, kMaxTileCubes> cubes;

  /// By slot.
  std::array<Places, kSlots> places;
  std::array<Quad, kSlots / 4> levels;

  int16_t& dc_level(size_t slot) { return levels[slot / 4][8 * (slot % 4)]; }
};

}  // namespace dct3d
