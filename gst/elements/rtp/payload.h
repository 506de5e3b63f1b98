// The RTP payload format, as docs/rtp.md lays it out: a descriptor, and a piece of a group's bytes.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "codec/format/bytes.h"

#define DCT3D_RTP_CAPS                                                    \
  "application/x-rtp, media = (string) video, clock-rate = (int) 90000, " \
  "encoding-name = (string) DCT3D"

namespace dct3d::rtp {

inline constexpr int kClockRate = 90000;
inline constexpr uint8_t kPayloadVersion = 1;
inline constexpr size_t kDescriptorSize = 7;

/// Bounds a receiver's memory. It allows 2 Gbit/s at 30 frames a second.
inline constexpr size_t kMaxGroupSize = size_t{64} << 20;

struct Descriptor {
  bool key = false;
  uint16_t serial = 0;  ///< Counts the groups sent, from a random start.
  uint32_t offset = 0;  ///< Of the piece in its group.
};

std::array<uint8_t, kDescriptorSize> write_descriptor(const Descriptor& descriptor);

/// Reads the start of a payload. Throws DamagedStream or UnsupportedStream.
Descriptor read_descriptor(Bytes payload);

struct Piece {
  size_t offset;
  size_t size;
  bool operator==(const Piece&) const = default;
};

/// What each of a group's packets holds, in `room` bytes at most. Only what is larger than a packet
/// is cut. The header comes again at the end: then no single loss takes it, or leaves a receiver
/// waiting for the group's end.
std::vector<Piece> packetise(Bytes header, Bytes slices, size_t room);

}  // namespace dct3d::rtp
