// Transforms a tile's cubes, chooses how to code each, and writes them.
#pragma once

#include "codec/canvas.h"
#include "codec/cube_writer.h"

namespace dct3d {

/// More than the longest code for a tile: no token takes five bytes.
inline constexpr size_t kMaxTileBytes = kMaxTileCubes * (512 * 5 + 64);

/// Holds one thread's scratch space.
class TileEncoder {
 public:
  /// Updates the tile's references as the decoder will.
  void encode(const GroupState& group, const InputCanvas& canvas, const Tile& tile,
              const TileSteps& steps, Block* references, CubeWriter& out) noexcept;

 private:
  std::array<Block, kMaxRowCubes> stills_;
  std::array<Cube, kMaxRowCubes> cubes_;
  Staging staging_;
};

}  // namespace dct3d
