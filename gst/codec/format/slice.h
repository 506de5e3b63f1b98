// The framing of slices: runs of tiles that decode without the rest of their group.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "codec/format/bytes.h"

namespace dct3d {

struct Slice {
  size_t first_tile;
  size_t tile_count;
  Bytes bits;   ///< The coded cubes.
  Bytes whole;  ///< With framing and checksum.
};

void write_slice(size_t first_tile, size_t tile_count, Bytes bits, std::vector<uint8_t>& out);

/// The slice that starts here, if its framing is sound and it fits. The checksum is not verified.
std::optional<Slice> peek_slice(Bytes bytes);

/// Replaces `slices` with those of the payload that pass their checksums and cover tiles below
/// `tile_count` in rising order. Takes time in proportion to the payload, whatever it holds.
void find_slices(Bytes payload, size_t tile_count, std::vector<Slice>& slices);

}  // namespace dct3d
