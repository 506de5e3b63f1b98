// Follows a bare stream from header to header, and searches for the next where that fails.
#include "elements/stream/group_scanner.h"

#include <algorithm>
#include <cstring>

#include "codec/format/error.h"
#include "codec/format/slice.h"
#include "codec/format/tiling.h"

namespace dct3d {
namespace {

/// To search a group of this size costs no more than to read the page that follows it.
constexpr uint64_t kSmallGroupSize = 4096;

/// More than an encoder writes for this format, with every tile in a slice of its own.
uint64_t max_group_size(const VideoFormat& format) {
  constexpr uint64_t kCubeBytes = 512 * 5 + 64;  // In no version does a level take five.
  constexpr uint64_t kSliceFraming = 32;
  const Tiling tiling(format);
  const uint64_t tile = kCubeBytes * tiling.cubes_per_tile() + kSliceFraming;
  return std::min(kMaxHeaderSize + tile * tiling.tile_count(), kMaxGroupSize);
}

bool starts_with_marker(Bytes bytes, uint32_t group, size_t index) {
  return bytes.size() >= kMarkerSize &&
         std::ranges::equal(bytes.first(kMarkerSize), write_marker(group, index));
}

/// Whether the group is followed by what should follow it. A file can then be indexed without
/// reading its slices.
bool ends_as_promised(ByteSource& source, const FoundGroup& group) {
  if (source.kind() != ByteSource::Kind::kFile || group.size <= kSmallGroupSize) {
    return false;
  }
  const Bytes next = source.peek(group.offset + group.size, kMaxHeaderSize);
  if (group.header.frame_count > 1) {
    return starts_with_marker(next, group.header.number, 1);
  }
  try {
    return read_header(next).number == group.header.number + 1;
  } catch (const DamagedStream&) {
    return false;
  } catch (const UnsupportedStream&) {
    return false;
  }
}

/// Whether all of the group has come, and a sound slice ends it. Then no header starts inside it,
/// even if its last bytes look like the beginning of one.
bool ends_soundly(ByteSource& source, const FoundGroup& group) {
  const Bytes bytes = source.peek(group.offset, group.size);
  if (bytes.size() < group.size) {
    return false;
  }
  std::vector<Slice> slices;
  find_slices(payload_of(bytes.first(group.size)), Tiling(group.header.format).tile_count(),
              slices);
  return !slices.empty() &&
         slices.back().whole.data() + slices.back().whole.size() == bytes.data() + group.size;
}

std::string name_of(const FoundGroup& group) {
  return "group " + std::to_string(group.header.number);
}

}  // namespace

void GroupScanner::note(const std::string& what, uint64_t offset) {
  lost_bytes_ = true;
  if (damage_.empty()) {
    damage_ = "at byte " + std::to_string(offset) + ", " + what;
  }
}

/// Whether a sound header starts at `position_`.
GroupScanner::Outcome GroupScanner::examine(ByteSource& source, GroupHeader& header) {
  const Bytes bytes = source.peek(position_, kMaxHeaderSize);
  const size_t compared = std::min(bytes.size(), kMagic.size());
  if (!std::ranges::equal(bytes.first(compared), Bytes(kMagic).first(compared))) {
    return Outcome::kNoHeader;
  }
  const std::optional<size_t> size = header_size(bytes);
  const bool whole = bytes.size() >= size.value_or(kHeaderPrefixSize);
  if (!whole && source.kind() == ByteSource::Kind::kOpenPipe) {
    return Outcome::kStarved;
  }
  // An exception is too slow for each of a run of false headers, and one reason is enough.
  if (!rejection_.empty() && !(size && whole && is_sealed(bytes.first(*size)))) {
    return Outcome::kNoHeader;
  }
  try {
    header = read_header(bytes);
    return Outcome::kHeader;
  } catch (const DamagedStream& error) {
    if (rejection_.empty()) {
      rejection_ = error.what();
    }
    return Outcome::kNoHeader;
  }
}

/// Advances to the first sound header that starts before `limit`, or as far as it can.
GroupScanner::Outcome GroupScanner::search(ByteSource& source, uint64_t limit,
                                           GroupHeader& header) {
  while (position_ < limit) {
    const Bytes bytes = source.peek(position_, 1);
    if (bytes.empty()) {
      return source.kind() == ByteSource::Kind::kOpenPipe ? Outcome::kStarved : Outcome::kEnd;
    }
    const size_t size = std::min<uint64_t>(bytes.size(), limit - position_);
    const auto* start = static_cast<const uint8_t*>(std::memchr(bytes.data(), kMagic[0], size));
    position_ += start ? start - bytes.data() : size;
    if (start) {
      if (const Outcome outcome = examine(source, header); outcome != Outcome::kNoHeader) {
        return outcome;
      }
      position_++;
    }
  }
  return Outcome::kNoHeader;
}

/// Markers say nothing that their header did not, so none is missed if it is absent.
bool GroupScanner::skip_markers(ByteSource& source) {
  for (; next_marker_ < last_frame_count_; next_marker_++) {
    const Bytes bytes = source.peek(position_, kMarkerSize);
    if (bytes.size() < kMarkerSize && source.kind() == ByteSource::Kind::kOpenPipe) {
      return false;
    }
    if (!starts_with_marker(bytes, last_number_, next_marker_)) {
      break;
    }
    due_ = position_ += kMarkerSize;
  }
  last_frame_count_ = 0;
  return true;
}

bool GroupScanner::open_group(ByteSource& source) {
  if (!skip_markers(source)) {
    return false;
  }
  GroupHeader header;
  const Outcome outcome =
      search(source, seen_header_ ? UINT64_MAX : due_ + kMaxLeadingGarbage, header);
  if (outcome == Outcome::kStarved) {
    return false;
  }
  if (position_ > due_) {
    note(std::to_string(position_ - due_) + " bytes hold no sound group header" +
             (rejection_.empty() ? "" : ": " + rejection_),
         due_);
    due_ = position_;
  }
  if (outcome != Outcome::kHeader) {
    finish();
    return false;
  }

  const size_t size = header_size(source.peek(position_, kHeaderPrefixSize)).value_or(0);
  const uint64_t claimed = size + uint64_t{header.payload_size};
  open_ = {header, position_, std::min(claimed, max_group_size(header.format)),
           std::exchange(lost_bytes_, false)};
  if (open_->size < claimed) {
    note(name_of(*open_) + " claims " + std::to_string(claimed) + " bytes, past the limit of " +
             std::to_string(open_->size),
         position_);
  }
  position_ += size;
  seen_header_ = true;
  return true;
}

FoundGroup GroupScanner::close_group() {
  FoundGroup group = *open_;
  open_.reset();
  group.size = position_ - group.offset;
  due_ = position_;
  last_number_ = group.header.number;
  last_frame_count_ = group.header.frame_count;
  next_marker_ = 1;
  rejection_.clear();
  return group;
}

void GroupScanner::finish() {
  if (!seen_group_) {
    const std::string damage = take_damage();
    throw NoStream((seen_header_ ? "The dct3d stream has no whole group of frames: "
                                 : "This is not a dct3d stream: ") +
                   (damage.empty() ? "it is empty" : damage));
  }
}

std::optional<FoundGroup> GroupScanner::next(ByteSource& source) {
  while (open_ || open_group(source)) {
    const uint64_t end = open_->offset + open_->size;
    if (ends_as_promised(source, *open_)) {
      position_ = end;
    }
    GroupHeader intruder;
    Outcome outcome = search(source, end, intruder);
    if (outcome == Outcome::kStarved) {
      if (!ends_soundly(source, *open_)) {
        return std::nullopt;
      }
      position_ = end;
      outcome = Outcome::kNoHeader;
    }
    const FoundGroup group = close_group();
    if (outcome != Outcome::kNoHeader) {
      note(name_of(group) + " is " + std::to_string(end - position_) + " bytes short",
           group.offset);
    }
    // A recording that was cut off ends at its last whole group, even if another comes after it.
    const bool cut_off =
        outcome == Outcome::kEnd || (outcome == Outcome::kHeader && intruder.number == 0);
    if (!cut_off) {
      seen_group_ = true;
      return group;
    }
  }
  return std::nullopt;
}

}  // namespace dct3d
