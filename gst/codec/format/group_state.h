// What the slices of one group share, in the encoder and the decoder alike.
#pragma once

#include <cstring>

#include "codec/format/header.h"
#include "codec/format/pages.h"
#include "codec/format/quantiser.h"
#include "codec/format/tiling.h"
#include "transforms/kernels.h"
#include "transforms/rows.h"

namespace dct3d {

/// For each cube, the block of spatial coefficients that the stream last left there, on the scale
/// of inverse_space. Both sides update it from the levels alone, so they cannot drift apart.
class References {
 public:
  explicit References(const Tiling& tiling) : per_tile_(tiling.cubes_per_tile()) {
    const size_t count = per_tile_ * tiling.tile_count();
    blocks_ = allocate_pages<Block>(count);
    std::memset(blocks_.get(), 0, count * sizeof(Block));
  }

  Block* of_tile(size_t tile) { return &blocks_[tile * per_tile_]; }

 private:
  size_t per_tile_;
  Pages<Block> blocks_;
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

/// Leaves a flat block. Plain assignment would become a slow string instruction.
inline void reset_to_dc(Block& block, int16_t dc) {
  rows::Row* row = rows::of(block);
  row[0] = rows::Row{dc};
  row[1] = row[2] = row[3] = row[4] = row[5] = row[6] = row[7] = rows::Row{};
}

/// In a key group, gives each reference a flat start from its neighbours in the same slice.
class DcPredictor {
 public:
  /// `reference` belongs to cube `i` of the row, and follows those before it in the tile.
  void start(const CubeRow& row, size_t i, Block* reference) const {
    const int left = i > 0 ? reference[-1][0] : last_[row.component][row.lower];
    int dc = left;
    if (row.lower) {
      const Block* above = reference - row.count;
      dc = i > 0 ? std::clamp(left + above[0][0] - above[-1][0], std::min<int>(left, above[0][0]),
                              std::max<int>(left, above[0][0]))
                 : (left + above[0][0]) >> 1;
    }
    reset_to_dc(*reference, static_cast<int16_t>(dc));
  }

  void end_row(const CubeRow& row, const Block* references) {
    last_[row.component][row.lower] = references[row.count - 1][0];
  }

 private:
  int16_t last_[3][2] = {};
};

}  // namespace dct3d
