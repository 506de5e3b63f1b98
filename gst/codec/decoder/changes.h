// Remembers when each row of cubes last changed, so that a picture which has shown an earlier frame
// gets only the rows that differ.
#pragma once

#include <vector>

#include "codec/format/header.h"
#include "codec/format/tiling.h"

namespace dct3d {

/// Time counts frames. A picture's stamp is the time at which it was written, and no two of these
/// objects share a stretch of time.
class Changes {
 public:
  explicit Changes(const Tiling& tiling);

  /// Takes the stamp of the picture that the frame goes to, and returns its new one.
  uint64_t begin_frame(const VideoFormat& format, Shift shift, uint64_t stamp);

  /// Whether the picture lacks something that earlier frames did to the tile.
  bool is_stale(size_t tile) const { return latest_[tile] > stamp_; }

  /// Takes note of the cubes that the frame changes, and gives a bit for each row to be written.
  unsigned rows_to_write(size_t index, const Tile& tile, CubeSet changed) {
    std::array<uint64_t, kMaxTileRows>& times = rows_[index];
    latest_[index] = changed != 0 ? now_ : latest_[index];
    unsigned rows = 0;
    for (size_t r = 0; r < tile.row_count; r++) {
      times[r] = std::max(times[r], now_ * (tile.storage[r].among(changed) != 0));
      rows |= unsigned{times[r] > stamp_} << r;
    }
    return rows;
  }

 private:
  uint64_t now_;
  uint64_t valid_from_;  ///< Older pictures have other colours or another shift.
  uint64_t stamp_ = 0;   ///< Zero if the picture shows nothing of use.
  VideoFormat format_;
  Shift shift_;
  std::vector<uint64_t> latest_;
  std::vector<std::array<uint64_t, kMaxTileRows>> rows_;
};

}  // namespace dct3d
