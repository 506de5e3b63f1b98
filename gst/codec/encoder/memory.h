// What the encoder remembers of each tile from group to group.
#pragma once

#include <vector>

#include "codec/format/references.h"

namespace dct3d {

struct TileNotes {
  CubeSet unsettled = 0;  ///< Moved in the last group, so their snapshots mean nothing.
  int step_index = 0;     ///< The coarsest at which any cube was last examined.
};

/// A view of one tile's memory.
struct TileMemory {
  const Tile& tile;
  Block* references;
  /// Each cube's mean through time when it was last examined, as Kernels::survey lays it out. The
  /// rows follow each other.
  uint8_t* snapshots;
  TileNotes& notes;
};

/// It is not initialised: a fresh tile sets its own.
class Memory {
 public:
  explicit Memory(const Tiling& tiling)
      : snapshot_size_(64 * tiling.cubes_per_tile()),
        tiles_(tiling.tiles()),
        references_(tiling),
        snapshots_(allocate_aligned<uint8_t>(snapshot_size_ * tiling.tile_count())),
        notes_(tiling.tile_count()) {}

  TileMemory of_tile(size_t tile) {
    return {tiles_[tile], references_.of_tile(tile), &snapshots_[tile * snapshot_size_],
            notes_[tile]};
  }

 private:
  size_t snapshot_size_;
  std::vector<Tile> tiles_;
  References references_;
  Aligned<uint8_t> snapshots_;
  std::vector<TileNotes> notes_;
};

}  // namespace dct3d
