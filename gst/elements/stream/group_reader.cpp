// Puts the groups that a scanner finds on a timeline.
#include "elements/stream/group_reader.h"

namespace dct3d {

std::optional<TimedGroup> GroupReader::next(ByteSource& source) {
  const std::optional<FoundGroup> group = scanner_.next(source);
  if (!group) {
    return std::nullopt;
  }
  return TimedGroup{*group, timeline_.place(group->header, group->follows_damage)};
}

}  // namespace dct3d
