// Finds the tiles that a region covers once its frame is shifted.
#include "codec/encoder/tile_offsets.h"

namespace dct3d {

void TileOffsets::clear(const VideoFormat& format) {
  format_ = format;
  offsets_.assign(Tiling(format).tile_count(), 0);
  any_ = false;
}

void TileOffsets::mark_tiles(int64_t left, int64_t top, int64_t right, int64_t bottom, int offset) {
  const size_t columns = Tiling(format_).columns();
  right = std::min<int64_t>(right, format_.width);
  bottom = std::min<int64_t>(bottom, format_.height);
  for (int64_t y = std::max<int64_t>(top, 0); y < bottom; y += kTileHeight - y % kTileHeight) {
    for (int64_t x = std::max<int64_t>(left, 0); x < right; x += kTileWidth - x % kTileWidth) {
      offsets_[y / kTileHeight * columns + x / kTileWidth] = static_cast<int16_t>(offset);
      any_ |= offset != 0;
    }
  }
}

void TileOffsets::mark(std::span<const Region> regions, Shift shift, int offset) {
  for (const Region& region : regions) {
    const int64_t right = std::min<int64_t>(region.x + region.width, format_.width);
    const int64_t bottom = std::min<int64_t>(region.y + region.height, format_.height);
    // A shift can cut a region in four.
    for (const int dy : {-shift.y, format_.height - shift.y}) {
      for (const int dx : {-shift.x, format_.width - shift.x}) {
        mark_tiles(region.x + dx, region.y + dy, right + dx, bottom + dy, offset);
      }
    }
  }
}

}  // namespace dct3d
