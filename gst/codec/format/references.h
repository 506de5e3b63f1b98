// What carries over from group to group, and how a fresh tile does without it.
#pragma once

#include <cstring>

#include "codec/format/aligned.h"
#include "codec/format/tiling.h"
#include "transforms/kernels.h"

namespace dct3d {

/// For each cube, the block of spatial coefficients that the stream last left there, on the scale
/// of inverse_space. Both sides update it from the levels alone, so they cannot drift apart.
class References {
 public:
  /// They are not initialised: a fresh tile sets its own.
  explicit References(const Tiling& tiling)
      : per_tile_(tiling.cubes_per_tile()),
        blocks_(allocate_aligned<Block>(per_tile_ * tiling.tile_count())) {}

  Block* of_tile(size_t tile) { return &blocks_[tile * per_tile_]; }

  /// Makes a tile mid-grey.
  void clear(size_t tile) { std::memset(of_tile(tile), 0, per_tile_ * sizeof(Block)); }

 private:
  size_t per_tile_;
  Aligned<Block> blocks_;
};

/// Leaves a flat block. Plain assignment would become a slow string instruction.
inline void reset_to_dc(Block& block, int16_t dc) {
  using Row = int16_t __attribute__((vector_size(16), may_alias));
  Row* row = reinterpret_cast<Row*>(block.data());
  row[0] = Row{dc};
  row[1] = row[2] = row[3] = row[4] = row[5] = row[6] = row[7] = Row{};
}

/// Predicts the DC of each cube of a fresh tile from its neighbours in the same slice.
class DcPredictor {
 public:
  /// For cube i of the row, once those before it in the tile have been recorded.
  int16_t predict(const CubeRow& row, size_t i) const {
    const int16_t left = last_[row.component][row.lower];
    if (!row.lower) {
      return left;
    }
    const int16_t above = upper_[i];
    return static_cast<int16_t>(i == 0 ? (left + above) >> 1
                                       : std::clamp<int>(left + above - upper_[i - 1],
                                                         std::min(left, above),
                                                         std::max(left, above)));
  }

  void record(const CubeRow& row, size_t i, int16_t dc) {
    last_[row.component][row.lower] = dc;
    if (!row.lower) {
      upper_[i] = dc;
    }
  }

 private:
  int16_t last_[3][2] = {};
  int16_t upper_[kMaxRowCubes] = {};
};

}  // namespace dct3d
