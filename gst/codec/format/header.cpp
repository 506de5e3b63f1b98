// Writes and reads group headers and frame markers, as docs/format.md lays them out.
#include "codec/format/header.h"

#include <algorithm>
#include <bit>
#include <string>

#include "codec/format/error.h"
#include "codec/format/tiling.h"

namespace dct3d {
namespace {

enum Tool : uint64_t { kTileOffsets = 1, kShifts = 2, kRefresh = 4, kKey = 8, kPlain = 16 };

constexpr uint64_t known_tools(uint8_t version) {
  return kTileOffsets | kShifts | (version > 1 ? kRefresh | kKey | kPlain : 0);
}

constexpr std::array<uint8_t, 2> kMarkerTag = {0xD3, 'F'};
constexpr int kBitDepth = 8;

/// Whether the fields that seldom change may be left out. A group of one still frame is little more
/// than its header.
bool is_plain(const GroupHeader& header) {
  const VideoFormat& format = header.format;
  return (format.range | format.matrix | format.primaries | format.chroma_site) < 16 &&
         format.interlace_mode == 0 && format.field_order == 0 &&
         format.pixel_aspect == Ratio{1, 1} && header.transform == Transform::kIct &&
         header.volume_kind == VolumeKind::kFlat &&
         std::ranges::none_of(header.frames, &FrameInfo::flags);
}

uint64_t tools_of(const GroupHeader& header) {
  const auto flag = [](bool used, Tool tool) { return used ? uint64_t{tool} : 0; };
  return known_tools(header.version) &
         (flag(header.tile_offsets, kTileOffsets) | flag(header.shifts != Shifts{}, kShifts) |
          flag(header.refresh.count > 0, kRefresh) | flag(header.key, kKey) |
          flag(is_plain(header), kPlain));
}

void write_format(ByteWriter& out, const VideoFormat& format, uint64_t tools) {
  out.varint(format.width);
  out.varint(format.height);
  if (tools & kPlain) {
    out.byte(format.layout);
    out.byte(16 * format.range + format.matrix);
    out.byte(format.transfer);
    out.byte(16 * format.primaries + format.chroma_site);
  } else {
    out.byte(kBitDepth);
    out.byte(format.layout);
    for (const uint8_t field : {format.range, format.matrix, format.transfer, format.primaries,
                                format.chroma_site, format.interlace_mode, format.field_order}) {
      out.byte(field);
    }
    out.varint(format.pixel_aspect.numerator);
    out.varint(format.pixel_aspect.denominator);
  }
  out.varint(format.frame_rate.numerator);
  out.varint(format.frame_rate.denominator);
}

/// A field that later versions may give more values.
template <class T>
T known(const char* field, uint64_t value, T last, T first = T{}) {
  if (value < static_cast<uint64_t>(first) || value > static_cast<uint64_t>(last)) {
    throw UnsupportedStream(std::string("the stream uses an unknown ") + field + " (" +
                            std::to_string(value) + "); a newer dct3d may read it");
  }
  return static_cast<T>(value);
}

/// A field whose other values mean nothing in any version.
template <class T = int>
T within(const char* field, uint64_t value, uint64_t first, uint64_t last) {
  if (value < first || value > last) {
    throw DamagedStream(std::string("a group header has an impossible ") + field + " (" +
                        std::to_string(value) + ")");
  }
  return static_cast<T>(value);
}

int signed_byte(int byte) { return byte < 128 ? byte : byte - 256; }

void read_nibbles(ByteReader& in, uint8_t& high, uint8_t& low) {
  const uint8_t both = in.byte();
  high = both / 16;
  low = both % 16;
}

VideoFormat read_format(ByteReader& in, uint64_t tools) {
  VideoFormat format;
  format.width = within("width", in.varint(), 1, INT32_MAX);
  format.height = within("height", in.varint(), 1, INT32_MAX);
  check_size(format.width, format.height);
  if (tools & kPlain) {
    format.layout = known("pixel layout", in.byte(), kLastLayout);
    read_nibbles(in, format.range, format.matrix);
    format.transfer = in.byte();
    read_nibbles(in, format.primaries, format.chroma_site);
  } else {
    known("bit depth", in.byte(), kBitDepth, kBitDepth);
    format.layout = known("pixel layout", in.byte(), kLastLayout);
    for (uint8_t* field : {&format.range, &format.matrix, &format.transfer, &format.primaries,
                           &format.chroma_site, &format.interlace_mode, &format.field_order}) {
      *field = in.byte();
    }
    format.pixel_aspect = {within("pixel aspect", in.varint(), 1, INT32_MAX),
                           within("pixel aspect", in.varint(), 1, INT32_MAX)};
  }
  format.frame_rate = {within("frame rate", in.varint(), 0, INT32_MAX),
                       within("frame rate", in.varint(), 1, INT32_MAX)};
  return format;
}

/// Each frame is expected to follow the one before and to last as long, which takes a byte to say.
/// The first is expected where groups like this one would put it at the frame rate.
FrameInfo frame_before(const GroupHeader& header) {
  const Ratio rate = header.format.frame_rate;
  const uint64_t period = header.version > 1 && rate.numerator > 0
                              ? uint64_t{1'000'000'000} * rate.denominator / rate.numerator
                              : 0;
  return {.time = (uint64_t{header.number} * header.frame_count - 1) * period, .duration = period};
}

void write_frames(ByteWriter& out, const GroupHeader& header, uint64_t tools) {
  out.byte(header.frame_count);
  FrameInfo last = frame_before(header);
  for (size_t t = 0; t < header.frame_count; t++) {
    const FrameInfo& frame = header.frames[t];
    out.varint(fold_sign(frame.time - last.time - last.duration));
    out.varint(fold_sign(frame.duration - last.duration));
    if (!(tools & kPlain)) {
      out.byte(frame.flags);
    }
    if (tools & kShifts) {
      out.varint(header.shifts[t].x);
      out.varint(header.shifts[t].y);
    }
    last = frame;
  }
}

void read_frames(ByteReader& in, GroupHeader& header, uint64_t tools) {
  header.frame_count = within("frame count", in.byte(), 1, kGroupFrames);
  FrameInfo last = frame_before(header);
  for (size_t t = 0; t < header.frame_count; t++) {
    FrameInfo& frame = header.frames[t];
    frame.time = last.time + last.duration + unfold_sign(in.varint());
    frame.duration = last.duration + unfold_sign(in.varint());
    frame.flags = tools & kPlain ? 0 : in.byte();
    if (tools & kShifts) {
      header.shifts[t] = {within("shift", in.varint(), 0, header.format.width - 1),
                          within("shift", in.varint(), 0, header.format.height - 1)};
    }
    last = frame;
  }
}

bool has_fresh_refinement(uint64_t tools) { return tools & (kKey | kRefresh); }

void write_coding(ByteWriter& out, const GroupHeader& header, uint64_t tools) {
  if (!(tools & kPlain)) {
    out.byte(header.transform);
  }
  out.byte(header.step_index);
  out.byte(header.still_refinement);
  if (!(tools & kPlain)) {
    out.byte(header.volume_kind);
  }
  if (header.volume_kind == VolumeKind::kCustom) {
    out.bytes(header.volume);
  }
  if (has_fresh_refinement(tools)) {
    out.byte(header.fresh_refinement);
  }
  if (tools & kRefresh) {
    out.varint(header.refresh.first);
    out.varint(header.refresh.count);
  }
}

void read_volume(ByteReader& in, GroupHeader& header) {
  header.volume_kind = known("quantisation volume", in.byte(), VolumeKind::kCustom);
  if (header.volume_kind == VolumeKind::kHyperboloid) {
    header.volume = hyperboloid_volume();
  } else if (header.volume_kind == VolumeKind::kCustom) {
    for (uint8_t& weight : header.volume) {
      weight = within("weight", in.byte(), 1, UINT8_MAX);
    }
  }
}

void read_coding(ByteReader& in, GroupHeader& header, uint64_t tools) {
  header.transform =
      tools & kPlain ? Transform::kIct : known("transform", in.byte(), kTransforms.back());
  header.step_index = in.byte();
  header.still_refinement = header.version > 1 ? signed_byte(in.byte()) : in.byte();
  if (!(tools & kPlain)) {
    read_volume(in, header);
  }
  header.fresh_refinement =
      has_fresh_refinement(tools) ? signed_byte(in.byte()) : header.still_refinement;
  if (tools & kRefresh) {
    const size_t tiles = Tiling(header.format).tile_count();
    header.refresh.first = within("refreshed tile", in.varint(), 0, tiles - 1);
    header.refresh.count =
        within("count of refreshed tiles", in.varint(), 1, tiles - header.refresh.first);
  }
}

/// The header's bytes without their checksum, once that has been verified.
Bytes verified(Bytes bytes) {
  const std::optional<size_t> size = header_size(bytes);
  if (!size) {
    throw DamagedStream("no dct3d group header is where one should be");
  }
  if (*size > bytes.size()) {
    throw DamagedStream("a group header is cut short");
  }
  if (!is_sealed(bytes.first(*size))) {
    const uint8_t version = bytes[kMagic.size()];
    throw DamagedStream("a group header fails its checksum" +
                        (version >= 1 && version <= kVersion
                             ? std::string()
                             : " and has the unknown format version " + std::to_string(version)));
  }
  return bytes.first(*size - kChecksumSize);
}

}  // namespace

void write_header(const GroupHeader& header, std::vector<uint8_t>& out) {
  const uint64_t tools = tools_of(header);
  const size_t start = out.size();
  ByteWriter writer(out);
  writer.bytes(kMagic);
  writer.byte(header.version);
  writer.fixed(0, 2);
  if (header.version > 1) {
    writer.varint(tools);
    writer.varint(header.payload_size);
    writer.varint(header.number);
  } else {
    writer.fixed(header.payload_size, 4);
    writer.varint(tools);
    writer.varint(header.number);
    writer.byte(header.key);
  }
  write_format(writer, header.format, tools);
  write_frames(writer, header, tools);
  write_coding(writer, header, tools);
  const size_t size = out.size() - start + kChecksumSize;
  out[start + kHeaderPrefixSize - 2] = static_cast<uint8_t>(size);
  out[start + kHeaderPrefixSize - 1] = static_cast<uint8_t>(size >> 8);
  writer.seal();
}

std::optional<size_t> header_size(Bytes bytes) {
  if (bytes.size() < kHeaderPrefixSize || !std::ranges::equal(bytes.first(kMagic.size()), kMagic)) {
    return std::nullopt;
  }
  const size_t size = ByteReader(bytes.subspan(kHeaderPrefixSize - 2)).fixed(2);
  if (size < kHeaderPrefixSize + kChecksumSize || size > kMaxHeaderSize) {
    return std::nullopt;
  }
  return size;
}

GroupHeader read_header(Bytes bytes) {
  const Bytes fields = verified(bytes);
  GroupHeader header;
  header.version = known<uint8_t>("format version", fields[kMagic.size()], kVersion, 1);
  ByteReader in(fields.subspan(kHeaderPrefixSize));
  const bool v1 = header.version == 1;
  const uint64_t v1_payload_size = v1 ? in.fixed(4) : 0;
  const uint64_t tools = in.varint();
  if (const uint64_t unknown = tools & ~known_tools(header.version)) {
    known("tool flag", std::countr_zero(unknown), 0);
  }
  header.tile_offsets = tools & kTileOffsets;
  header.payload_size =
      within<uint32_t>("payload size", v1 ? v1_payload_size : in.varint(), 0, UINT32_MAX);
  header.number = static_cast<uint32_t>(in.varint());
  header.key = v1 ? known("group type", in.byte(), true) : (tools & kKey) != 0;
  header.format = read_format(in, tools);
  read_frames(in, header, tools);
  read_coding(in, header, tools);
  if (in.overran()) {
    throw DamagedStream("a group header is shorter than its fields");
  }
  return header;
}

Bytes payload_of(Bytes bytes) {
  return bytes.subspan(std::min(header_size(bytes).value_or(SIZE_MAX), bytes.size()));
}

std::array<uint8_t, kMarkerSize> write_marker(uint32_t group_number, size_t index) {
  return {kMarkerTag[0], kMarkerTag[1], static_cast<uint8_t>(group_number),
          static_cast<uint8_t>(index)};
}

std::optional<FrameMarker> read_marker(Bytes bytes) {
  if (bytes.size() < kMarkerSize || !std::ranges::equal(bytes.first(2), kMarkerTag) ||
      bytes[3] == 0 || bytes[3] >= kGroupFrames) {
    return std::nullopt;
  }
  return FrameMarker{bytes[2], bytes[3]};
}

}  // namespace dct3d
