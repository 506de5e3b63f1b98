// Reads a bare stream as groups with times, from its start or from any group found before.
#pragma once

#include <optional>
#include <string>

#include "elements/stream/group_scanner.h"
#include "elements/stream/timeline.h"

namespace dct3d {

/// Where a group is, in the bytes and on the timeline.
struct Landmark {
  uint64_t offset = 0;
  uint64_t time = 0;
  uint64_t delay = 0;  ///< As FrameTime's.
  bool operator==(const Landmark&) const = default;
};

struct TimedGroup : FoundGroup {
  GroupTimes times;

  uint64_t start() const { return times[0].start; }
  uint64_t end() const { return times[header.frame_count - 1].end(); }
  Landmark landmark() const { return {offset, start(), times[0].delay}; }
};

class GroupReader {
 public:
  explicit GroupReader(Landmark from = {})
      : scanner_(from.offset), timeline_(from.time, from.delay) {}

  // As GroupScanner's.
  std::optional<TimedGroup> next(ByteSource& source);
  uint64_t needed_offset() const { return scanner_.needed_offset(); }
  std::string take_damage() { return scanner_.take_damage(); }

 private:
  GroupScanner scanner_;
  Timeline timeline_;
};

}  // namespace dct3d
