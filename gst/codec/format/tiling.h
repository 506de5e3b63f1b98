// How a picture divides into tiles of 64x16 pixels, and a tile into rows of cubes.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "codec/format/bits.h"
#include "codec/format/format.h"

namespace dct3d {

inline constexpr int kTileWidth = 64;
inline constexpr int kTileHeight = 16;
inline constexpr size_t kMaxTileRows = 6;
inline constexpr size_t kMaxRowCubes = kTileWidth / 8;
inline constexpr size_t kMaxTileCubes = kMaxTileRows * kMaxRowCubes;

/// A bit for each cube of a tile.
using CubeSet = uint64_t;

/// Cubes side by side in one component.
struct CubeRow {
  uint16_t x;  ///< In samples of that component.
  uint16_t y;
  uint8_t component;
  uint8_t count;
  bool lower;     ///< The second of its component in the tile.
  uint8_t first;  ///< The number of its first cube in the tile.

  /// The encoder's kernels take cubes in twos.
  size_t even_count() const { return count + count % 2; }

  /// The row's part of a set of the tile's cubes, from bit 0 up.
  unsigned among(CubeSet cubes) const {
    return static_cast<unsigned>(low_bits(cubes >> first, count));
  }
};

struct alignas(64) Tile {
  std::array<CubeRow, kMaxTileRows> storage;
  size_t row_count = 0;
  size_t cube_count = 0;

  const CubeRow* begin() const { return storage.data(); }
  const CubeRow* end() const { return storage.data() + row_count; }
};

/// How many rows the component has that starts with row `first`.
inline size_t rows_of_component(const Tile& tile, size_t first) {
  return first + 1 < tile.row_count && tile.storage[first + 1].lower ? 2 : 1;
}

class Tiling {
 public:
  explicit Tiling(const VideoFormat& format)
      : width_(format.width), height_(format.height), chroma_(chroma_of(format.layout)) {}

  bool operator==(const Tiling&) const = default;

  int components() const { return chroma_ == Chroma::kNone ? 1 : 3; }
  int x_shift(int component) const { return component > 0 && chroma_ != Chroma::k444; }
  int y_shift(int component) const { return component > 0 && chroma_ == Chroma::k420; }
  int width(int component) const { return (width_ + x_shift(component)) >> x_shift(component); }
  int height(int component) const { return (height_ + y_shift(component)) >> y_shift(component); }

  size_t columns() const { return (width_ + kTileWidth - 1) / kTileWidth; }
  size_t rows() const { return (height_ + kTileHeight - 1) / kTileHeight; }
  size_t tile_count() const { return columns() * rows(); }

  /// Of a tile that no edge cuts.
  size_t cubes_per_tile() const {
    return 16 + (components() - 1) * (16 >> (x_shift(1) + y_shift(1)));
  }

  /// Only cubes with a sample inside the picture exist.
  Tile tile(size_t index) const {
    const int left = kTileWidth * static_cast<int>(index % columns());
    const int top = kTileHeight * static_cast<int>(index / columns());
    Tile result;
    for (int c = 0; c < components(); c++) {
      const int x = left >> x_shift(c);
      const size_t count = (std::min(kTileWidth >> x_shift(c), width(c) - x) + 7) / 8;
      const int bottom = std::min((top + kTileHeight) >> y_shift(c), height(c));
      for (int y = top >> y_shift(c); y < bottom; y += 8) {
        CubeRow& row = result.storage[result.row_count++];
        row.x = x;
        row.y = y;
        row.component = c;
        row.count = count;
        row.lower = y > top >> y_shift(c);
        row.first = result.cube_count;
        result.cube_count += count;
      }
    }
    return result;
  }

  /// For those who visit them in every group.
  std::vector<Tile> tiles() const {
    std::vector<Tile> all(tile_count());
    for (size_t index = 0; index < all.size(); index++) {
      all[index] = tile(index);
    }
    return all;
  }

 private:
  int width_;
  int height_;
  Chroma chroma_;
};

}  // namespace dct3d
