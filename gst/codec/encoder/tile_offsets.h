// Gives the tiles that regions of interest touch a quantizer of their own.
#pragma once

#include <span>
#include <vector>

#include "codec/format/header.h"
#include "codec/format/tiling.h"

namespace dct3d {

/// A rectangle of pixels. It may reach past the right and bottom edges.
struct Region {
  int64_t x, y, width, height;
};

class TileOffsets {
 public:
  /// Starts a group, with no tile marked.
  void clear(const VideoFormat& format);
  /// Marks the regions of a frame that is coded under this shift.
  void mark(std::span<const Region> regions, Shift shift, int offset);

  bool any() const { return any_; }
  int operator[](size_t tile) const { return offsets_[tile]; }

 private:
  void mark_tiles(int64_t left, int64_t top, int64_t right, int64_t bottom, int offset);

  VideoFormat format_;
  std::vector<int16_t> offsets_;
  bool any_ = false;
};

}  // namespace dct3d
