// Builds and searches the index of key groups.
#include "elements/stream/key_index.h"

#include <algorithm>

#include "codec/format/error.h"

namespace dct3d {
namespace {

/// What precedes a group from a newer encoder still plays. Playback reports the group on arrival.
std::optional<TimedGroup> next_readable(GroupReader& reader, ByteSource& file) {
  try {
    return reader.next(file);
  } catch (const UnsupportedStream&) {
    return std::nullopt;
  }
}

}  // namespace

void KeyIndex::add(const TimedGroup& group) {
  if (group.offset < end_offset_) {
    return;
  }
  end_offset_ = group.offset + group.size;
  duration_ = std::max(duration_, group.end());
  if ((group.header.key || entries_.empty()) && keys_++ % stride_ == 0) {
    entries_.push_back(group.landmark());
  }
  if (entries_.size() > capacity_) {
    for (size_t i = 0; i < entries_.size(); i += 2) {
      entries_[i / 2] = entries_[i];
    }
    entries_.resize((entries_.size() + 1) / 2);
    stride_ *= 2;
  }
}

void KeyIndex::add_all(ByteSource& file) {
  GroupReader reader;
  while (const std::optional<TimedGroup> group = next_readable(reader, file)) {
    add(*group);
  }
}

Landmark KeyIndex::entry_for(uint64_t time) const {
  const auto later = std::ranges::upper_bound(entries_, time, {}, &Landmark::time);
  return later == entries_.begin() ? Landmark{} : later[-1];
}

KeyIndex::Neighbours KeyIndex::keys_around(ByteSource& file, uint64_t time) const {
  Landmark before = entry_for(time);
  GroupReader reader(before);
  while (const std::optional<TimedGroup> group = next_readable(reader, file)) {
    if (group->header.key && group->start() > time) {
      return {before, group->landmark()};
    }
    before = group->header.key ? group->landmark() : before;
  }
  return {before, std::nullopt};
}

}  // namespace dct3d
