// Lays recordings end to end on one rising timeline, whatever times their headers give.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "codec/format/header.h"

namespace dct3d {

/// Nanoseconds, always known.
struct FrameTime {
  uint64_t start = 0;
  uint64_t duration = 0;
  uint64_t delay = 0;  ///< How far `start` was put off, to come after the frame before.

  uint64_t end() const { return start + duration; }
  bool operator==(const FrameTime&) const = default;
};
using GroupTimes = std::array<FrameTime, kGroupFrames>;

/// Within a recording, frames keep their distances, except that one whose time repeats or jitters
/// back is put just after the frame before. Any other frame starts where the last one ends.
class Timeline {
 public:
  /// The first frame is placed at `start`, with that delay.
  explicit Timeline(uint64_t start = 0, uint64_t delay = 0) : last_{start, 0, delay} {}

  /// `follows_damage` says that groups may have been lost before this one.
  GroupTimes place(const GroupHeader& header, bool follows_damage);

 private:
  bool continues(const GroupHeader& header, bool follows_damage) const;
  FrameTime follow(uint64_t recorded) const;

  FrameTime last_;
  uint64_t last_recorded_ = kNoTime;
  std::optional<uint32_t> last_number_;
};

}  // namespace dct3d
