// Remembers when each row of cubes last changed, so that a picture which has shown an earlier group
// gets only the rows that differ.
#pragma once

#include <span>
#include <vector>

#include "codec/decoder/parsed_tile.h"
#include "codec/format/picture.h"

namespace dct3d {

/// Time counts groups. A picture's stamp is the time at which it was written, and no two decoders
/// share a stretch of time.
class Changes {
 public:
  Changes();

  /// `continues` tells whether the references carry over from the last group.
  void begin_group(const GroupHeader& header, bool continues,
                   std::span<const Picture<uint8_t>> pictures);

  /// Whether some picture lacks something that earlier groups did to the tile.
  bool is_stale(size_t tile) const {
    return tiles_[tile].latest > oldest_ || oldest_ < valid_from_;
  }

  /// Takes note of what the group does to a tile, and gives a bit for each row to be written.
  unsigned rows_to_write(size_t index, const Tile& tile, const ParsedTile& parsed);

  void end_group(std::span<const Picture<uint8_t>> pictures);

 private:
  /// From when on pictures show the references as they are.
  struct Settled {
    uint64_t latest = 0;
    std::array<uint64_t, kMaxTileRows> rows{};
  };

  uint64_t now_;
  uint64_t valid_from_ = 0;  ///< Older pictures have another size, colours or shift.
  uint64_t oldest_ = 0;      ///< Of the stamps on this group's pictures.
  VideoFormat format_;
  Shift shift_;
  std::vector<Settled> tiles_;
};

}  // namespace dct3d
