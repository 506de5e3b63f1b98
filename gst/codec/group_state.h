// What the slices of one group share, in the encoder and the decoder alike.
#pragma once

#include <vector>

#include "codec/header.h"
#include "codec/quantiser.h"
#include "codec/tiling.h"
#include "transforms/kernels.h"

namespace dct3d {

/// For each cube, the block of spatial coefficients that the stream last left there, on the scale
/// of inverse_space. Both sides update it from the levels alone, so they cannot drift apart.
class References {
 public:
  explicit References(const Tiling& tiling)
      : per_tile_(tiling.cubes_per_tile()), blocks_(per_tile_ * tiling.tile_count()) {}

  Block* of_tile(size_t tile) { return &blocks_[tile * per_tile_]; }

 private:
  size_t per_tile_;
  std::vector<Block> blocks_;
};

/// The steps in one tile.
struct TileSteps {
  const Steps* moving;
  const Steps* still;
};

struct GroupState {
  const GroupHeader& header;
  const Tiling& tiling;
  const Kernels& kernels;
  const Quantiser& quantiser;

  TileSteps steps(int tile_offset) const {
    const int index = header.step_index + kQuarters * tile_offset;
    return {&quantiser.steps(index), &quantiser.steps(index - header.still_refinement)};
  }
};

inline constexpr int kMaxTileOffset = 63;
inline constexpr Block kZeroBlock{};

/// Leaves a flat block.
inline void reset_to_dc(Block& block, int16_t dc) {
  block = kZeroBlock;
  block[0] = dc;
}

}  // namespace dct3d
