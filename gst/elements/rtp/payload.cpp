// Writes and reads payload descriptors, and divides groups among packets.
#include "elements/rtp/payload.h"

#include <algorithm>
#include <string>

#include "codec/format/error.h"
#include "codec/format/slice.h"

namespace dct3d::rtp {
namespace {

constexpr uint8_t kKeyFlag = 1;

uint32_t big_endian(Bytes bytes) {
  uint32_t value = 0;
  for (const uint8_t byte : bytes) {
    value = value << 8 | byte;
  }
  return value;
}

void start_packets(size_t offset, size_t size, size_t room, std::vector<Piece>& pieces) {
  for (size_t done = 0; done < size; done += room) {
    pieces.push_back({offset + done, std::min(room, size - done)});
  }
}

}  // namespace

std::array<uint8_t, kDescriptorSize> write_descriptor(const Descriptor& descriptor) {
  const auto byte = [](uint32_t value) { return static_cast<uint8_t>(value); };
  return {byte(kPayloadVersion << 4 | (descriptor.key ? kKeyFlag : 0)),
          byte(descriptor.serial >> 8),
          byte(descriptor.serial),
          byte(descriptor.offset >> 24),
          byte(descriptor.offset >> 16),
          byte(descriptor.offset >> 8),
          byte(descriptor.offset)};
}

Descriptor read_descriptor(Bytes payload) {
  if (!payload.empty() && payload[0] >> 4 != kPayloadVersion) {
    throw UnsupportedStream("a packet has the unknown payload format version " +
                            std::to_string(payload[0] >> 4));
  }
  if (payload.size() < kDescriptorSize) {
    throw DamagedStream("a packet is too short for its payload descriptor");
  }
  return {.key = (payload[0] & kKeyFlag) != 0,
          .serial = static_cast<uint16_t>(big_endian(payload.subspan(1, 2))),
          .offset = big_endian(payload.subspan(3, 4))};
}

std::vector<Piece> packetise(Bytes header, Bytes slices, size_t room) {
  std::vector<Piece> pieces;
  start_packets(0, header.size(), room, pieces);
  for (size_t done = 0; done < slices.size();) {
    // Past damage the slices' bounds are unknown, but the decoder may still find some.
    const std::optional<Slice> slice = peek_slice(slices.subspan(done));
    const size_t size = slice ? slice->whole.size() : slices.size() - done;
    if (pieces.back().size + size <= room) {
      pieces.back().size += size;
    } else {
      start_packets(header.size() + done, size, room, pieces);
    }
    done += size;
  }
  start_packets(0, header.size(), room, pieces);
  return pieces;
}

}  // namespace dct3d::rtp
