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
  has_refresh_ |= !group.header.key && group.header.refresh.count > 0;
  if ((group.header.starts_round() || entries_.empty()) && keys_++ % stride_ == 0) {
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
  const ptrdiff_t back = std::min<ptrdiff_t>(has_refresh_ ? 2 : 1, later - entries_.begin());
  return back == 0 ? Landmark{} : later[-back];
}

KeyIndex::Neighbours KeyIndex::keys_around(ByteSource& file, uint64_t time) const {
  const Landmark entry = entry_for(time);
  Neighbours found = {.before = entry, .run_up = entry};
  GroupReader reader(entry);
  while (const std::optional<TimedGroup> group = next_readable(reader, file)) {
    if (!group->header.starts_round()) {
      continue;
    }
    if (group->start() > time) {
      found.after = group->landmark();
      break;
    }
    found.run_up = group->header.key ? group->landmark() : found.before;
    found.before = group->landmark();
  }
  return found;
}

}  // namespace dct3d
