// A tile between its slice and its pixels: dequantised coefficients, in a stream of any version.
#pragma once

#include "codec/format/multipliers.h"
#include "codec/format/tiling.h"
#include "transforms/kernels.h"

namespace dct3d {

/// What the slices of one group share.
struct GroupReading {
  const GroupHeader& header;
  Tiling tiling;
  std::span<const Tile> tiles;
  const Kernels& kernels;
  const StepTable<Multipliers>& multipliers;
};

/// A cube that is not `coded` shows its reference.
struct ParsedTile {
  bool renewed = false;  ///< Any of the references may have changed, as in a fresh tile.
  CubeSet coded = 0;
  CubeSet planes = 0;  ///< Their lists hold temporal planes, with kZeroBlock for those left out.
  CubeSet frames = 0;  ///< Their lists hold frames. One that repeats the last has its address.
  /// For each coded cube. A still one has only its first entry, which equals its reference.
  std::array<BlockList, kMaxTileCubes> lists;

  /// What the lists point to.
  size_t block_count = 0;
  std::array<Block, 8 * kMaxTileCubes> blocks;

  CubeSet moving() const { return planes | frames; }

  void start(bool fresh) {
    renewed = fresh;
    coded = planes = frames = 0;
    block_count = 0;
  }

  Block& add_block() { return blocks[block_count++]; }
};

}  // namespace dct3d
