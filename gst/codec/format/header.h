// The group header and the frame markers: all that a parser or a payloader needs to understand.
//
// A group of n frames travels as n buffers. The first holds the header and the slices, and each of
// the others a marker, so that every frame keeps its own timestamp and metas.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "codec/format/bytes.h"
#include "codec/format/format.h"
#include "codec/format/volume.h"
#include "dct3d/transform.h"

namespace dct3d {

inline constexpr std::array<uint8_t, 4> kMagic = {'D', 'C', 'T', '3'};
inline constexpr uint8_t kVersion = 2;  ///< The newest, which the encoder writes.
inline constexpr size_t kMaxHeaderSize = 1024;
inline constexpr uint64_t kNoTime = UINT64_MAX;

/// The stream counts quantizers in quarters, so that rate control can move smoothly.
inline constexpr int kQuarters = 4;
inline constexpr int kMaxStepIndex = 255;

/// Where in a frame the coded picture starts. What lies before wraps round to the end.
struct Shift {
  int x = 0;
  int y = 0;
  bool operator==(const Shift&) const = default;
};
using Shifts = std::array<Shift, kGroupFrames>;

struct FrameInfo {
  enum Flag : uint8_t { kInterlaced = 1, kTopFieldFirst = 2, kRepeatField = 4, kOneField = 8 };

  uint64_t time = kNoTime;      ///< Nanoseconds.
  uint64_t duration = kNoTime;  ///< Nanoseconds.
  uint8_t flags = 0;
  bool operator==(const FrameInfo&) const = default;
};

/// A run of tiles.
struct Band {
  size_t first = 0;
  size_t count = 0;
  bool operator==(const Band&) const = default;
};

struct GroupHeader {
  VideoFormat format;
  uint32_t number = 0;  ///< Counts groups from 0 at the start of a recording.
  bool key = true;      ///< Needs no earlier group.
  size_t frame_count = 1;
  std::array<FrameInfo, kGroupFrames> frames{};
  uint32_t payload_size = 0;  ///< Bytes of slices after the header.

  Transform transform = Transform::kLodct;
  int step_index = 0;
  int still_refinement = 0;   ///< Taken off the step index in cubes that do not move.
  int fresh_refinement = 0;   ///< Likewise, in its place, in fresh tiles.
  bool tile_offsets = false;  ///< Some tiles have a step of their own.
  Band refresh{};             ///< Tiles that start afresh although this is no key group.
  Shifts shifts{};
  VolumeKind volume_kind = VolumeKind::kFlat;
  Volume volume = flat_volume();
  uint8_t version = kVersion;

  /// Whether the tile needs no earlier group.
  bool is_fresh(size_t tile) const { return key || tile - refresh.first < refresh.count; }
  /// All such tiles, in a picture of so many.
  Band fresh_band(size_t tiles) const { return key ? Band{0, tiles} : refresh; }
  /// The step index of still cubes, where that of the others is `index`.
  int still_index(int index, bool fresh) const {
    return index - (fresh ? fresh_refinement : still_refinement);
  }
  /// Whether a decoder that starts here has the whole picture before the next such group.
  bool starts_round() const { return key || (refresh.first == 0 && refresh.count > 0); }

  bool operator==(const GroupHeader&) const = default;
};

void write_header(const GroupHeader& header, std::vector<uint8_t>& out);

/// The bytes that header_size() needs.
inline constexpr size_t kHeaderPrefixSize = 7;

/// The size of the header that starts here, if it looks like one. Nothing is verified yet.
std::optional<size_t> header_size(Bytes bytes);

/// Reads the header at the start of the bytes. Throws DamagedStream or UnsupportedStream.
GroupHeader read_header(Bytes bytes);

/// All that follows the header at the start of the bytes; nothing if there is no header.
Bytes payload_of(Bytes bytes);

inline constexpr size_t kMarkerSize = 4;

/// Stands for a frame of a group other than its first.
struct FrameMarker {
  uint8_t group;  ///< The low byte of the group's number.
  uint8_t index;  ///< 1 to 7.
};

std::array<uint8_t, kMarkerSize> write_marker(uint32_t group_number, size_t index);
std::optional<FrameMarker> read_marker(Bytes bytes);

}  // namespace dct3d
