// Remembers when each row of cubes last changed.
#include "codec/decoder/changes.h"

#include <atomic>

namespace dct3d {

Changes::Changes() {
  static std::atomic<uint64_t> decoders = 0;
  now_ = decoders++ << 40;
}

void Changes::begin_group(const GroupHeader& header, bool continues,
                          std::span<const Picture<uint8_t>> pictures) {
  now_++;
  if (!continues) {
    tiles_.assign(Tiling(header.format).tile_count(), {});
  }
  const auto shifts = std::span(header.shifts).first(header.frame_count);
  if (std::ranges::any_of(shifts, [&](Shift shift) { return shift != shifts.back(); })) {
    valid_from_ = now_ + 1;
  } else if (!continues || header.format != format_ || shifts.back() != shift_) {
    valid_from_ = now_;
  }
  format_ = header.format;
  shift_ = shifts.back();

  oldest_ = now_;
  for (const Picture<uint8_t>& picture : pictures) {
    const bool ours = picture.stamp != nullptr && *picture.stamp < now_;
    oldest_ = std::min(oldest_, ours ? *picture.stamp : 0);
  }
}

unsigned Changes::rows_to_write(size_t index, const Tile& tile, const ParsedTile& parsed) {
  Settled& settled = tiles_[index];
  const CubeSet changed = parsed.renewed ? ~CubeSet{0} : parsed.coded;
  unsigned rows = 0;
  for (size_t r = 0; r < tile.row_count; r++) {
    const CubeRow& row = tile.storage[r];
    // No frame of a moving cube need show the reference that it leaves.
    const uint64_t time = now_ + (row.among(parsed.moving()) != 0);
    settled.rows[r] = row.among(changed) != 0 ? time : settled.rows[r];
    settled.latest = std::max(settled.latest, settled.rows[r]);
    rows |= unsigned{std::max(settled.rows[r], valid_from_) > oldest_} << r;
  }
  return rows;
}

void Changes::end_group(std::span<const Picture<uint8_t>> pictures) {
  for (const Picture<uint8_t>& picture : pictures) {
    if (picture.stamp != nullptr) {
      *picture.stamp = now_;
    }
  }
}

}  // namespace dct3d
