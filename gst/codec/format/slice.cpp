// Writes slices, and finds the sound ones among damaged bytes.
#include "codec/format/slice.h"

#include <array>

namespace dct3d {
namespace {

constexpr std::array<uint8_t, 2> kSliceTag = {0xD3, 'S'};

}  // namespace

void write_slice(size_t first_tile, size_t tile_count, Bytes bits, std::vector<uint8_t>& out) {
  ByteWriter writer(out);
  writer.bytes(kSliceTag);
  writer.varint(first_tile);
  writer.varint(tile_count);
  writer.varint(bits.size());
  writer.bytes(bits);
  writer.seal();
}

std::optional<Slice> peek_slice(Bytes bytes) {
  ByteReader in(bytes);
  if (in.byte() != kSliceTag[0] || in.byte() != kSliceTag[1]) {
    return std::nullopt;
  }
  const uint64_t first_tile = in.varint();
  const uint64_t tile_count = in.varint();
  const uint64_t size = in.varint();
  const size_t framing = in.position() + kChecksumSize;
  if (first_tile > INT32_MAX || tile_count == 0 || tile_count > INT32_MAX ||
      framing > bytes.size() || size > bytes.size() - framing) {
    return std::nullopt;
  }
  return Slice{static_cast<size_t>(first_tile), static_cast<size_t>(tile_count),
               bytes.subspan(in.position(), size), bytes.first(framing + size)};
}

void find_slices(Bytes payload, size_t tile_count, std::vector<Slice>& slices) {
  slices.clear();
  size_t next_tile = 0;
  // False starts that each claim the rest of the payload would take quadratic time.
  auto allowance = 8 * static_cast<int64_t>(payload.size());
  while (!payload.empty() && allowance > 0) {
    const std::optional<Slice> slice = peek_slice(payload);
    if (slice && slice->first_tile >= next_tile &&
        slice->first_tile + slice->tile_count <= tile_count) {
      if (is_sealed(slice->whole)) {
        slices.push_back(*slice);
        next_tile = slice->first_tile + slice->tile_count;
        payload = payload.subspan(slice->whole.size());
        continue;
      }
      allowance -= static_cast<int64_t>(slice->whole.size());
    }
    payload = payload.subspan(1);
  }
}

}  // namespace dct3d
