// Follows the frames' shifts, so that concealment knows where the references have got to.
#pragma once

#include <algorithm>
#include <utility>

#include "codec/format/header.h"
#include "codec/format/wrapping.h"

namespace dct3d {

class ShiftTrail {
 public:
  explicit ShiftTrail(Shift first) : shift_(first) {}

  /// The shift restarts at a key group, and this is how far on the references then show what a tile
  /// should. A shift that is back near zero after a gap tells of a key group that never came.
  Shift restart(const GroupHeader& header, bool follows_gap) const {
    const VideoFormat& format = header.format;
    const Shift first = header.shifts[0];
    const Shift expected = {shift_.x + motion_.x, shift_.y + motion_.y};
    if (header.key) {
      return {wrap(first.x - expected.x, format.width), wrap(first.y - expected.y, format.height)};
    }
    const bool missed = follows_gap && distance(first, expected, format) >=
                                           2 * distance(first, {}, format) + kLeastJump;
    return missed ? Shift{wrap(-expected.x, format.width), wrap(-expected.y, format.height)}
                  : Shift{};
  }

  void follow(const GroupHeader& header) {
    for (size_t t = 0; t < header.frame_count; t++) {
      const Shift last = std::exchange(shift_, header.shifts[t]);
      if (t > 0 || !header.key) {
        motion_ = {shift_.x - last.x, shift_.y - last.y};
      }
    }
  }

 private:
  /// A shift that has jumped less far than this may be a camera's doing.
  static constexpr int kLeastJump = 16;

  /// The shorter way round.
  static int distance(Shift a, Shift b, const VideoFormat& format) {
    const auto along = [](int span, int size) {
      return std::min(wrap(span, size), wrap(-span, size));
    };
    return along(a.x - b.x, format.width) + along(a.y - b.y, format.height);
  }

  Shift shift_;     ///< Of the last frame.
  Shift motion_{};  ///< What that added to the one before.
};

}  // namespace dct3d
