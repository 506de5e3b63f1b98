// Transforms a tile's cubes, chooses how to code each, and writes them.
#pragma once

#include "codec/encoder/cube_planner.h"
#include "codec/encoder/cube_writer.h"
#include "codec/format/canvas.h"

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
  /// The forecast for a row, with a bit for each cube. The others are still.
  struct Kinds {
    unsigned moving = 0;
    unsigned frames = 0;
  };

  Kinds transform(const GroupState& group, const Forecast& forecast,
                  const Window<const uint8_t>& pixels, size_t count);
  /// Plans `count` of the row's cubes, and returns a bit for each that is not skipped.
  unsigned plan(const GroupState& group, const TileSteps& steps,
                const Window<const uint8_t>& pixels, size_t first, size_t count, Kinds kinds,
                Block* references);

  std::array<Block, kMaxRowCubes> stills_;     ///< Temporal plane 0.
  std::array<Cube, kMaxRowCubes> cubes_;       ///< The other planes, or the frames.
  std::array<unsigned, kMaxRowCubes> active_;  ///< Those of the planes that have been transformed.
  std::array<CodedCube, kMaxRowCubes> coded_;
  Staging staging_;
};

}  // namespace dct3d
