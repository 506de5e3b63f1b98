// Turns a tile's coefficients into pixels.
#pragma once

#include "codec/decoder/parsed_tile.h"
#include "codec/format/canvas.h"

namespace dct3d {

/// Holds one thread's scratch space.
class TileRenderer {
 public:
  struct Target {
    const Kernels& kernels;
    const OutputCanvas& canvas;
    size_t frame_count;
  };

  /// Writes the rows that have a bit in `rows`, which include all with a coded cube.
  void render(const Target& target, const Tile& tile, unsigned rows, const Block* references,
              ParsedTile& parsed) noexcept;

 private:
  void invert_space(const Kernels& kernels, const Tile& tile, unsigned rows,
                    const Block* references, ParsedTile& parsed);
  void store(const Target& target, const CubeRow& row, const Window<uint8_t>& pixels,
             const ParsedTile& parsed);

  Staging staging_;
};

}  // namespace dct3d
