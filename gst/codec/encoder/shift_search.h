// Follows pans and scrolling with one shift for each frame, so that cubes lie along the motion.
#pragma once

#include <array>
#include <span>

#include "codec/format/header.h"
#include "codec/format/picture.h"

namespace dct3d {

/// Looks for short pieces of each frame's luma in the next frame.
class ShiftSearch {
 public:
  /// The shifts of a group's frames. They carry on from the last group, unless this is a key group.
  Shifts follow(const GroupHeader& header, std::span<const Picture<const uint8_t>> pictures);

  static constexpr int kPieceWidth = 16;
  static constexpr int kPieceCount = 128;
  struct Piece {
    int x;
    int y;
    std::array<uint8_t, kPieceWidth> samples;
  };

 private:
  std::array<Piece, kPieceCount> pieces_{};
  int changed_ = 0;  ///< Pieces, between the last two frames.
  int misses_ = 0;   ///< Searches in a row that have found no motion.
  int rest_ = 0;     ///< Frames until the next, unless the picture changes abruptly.
  Shift motion_;     ///< Between the last two frames.
  Shift shift_;      ///< Of the last frame.
};

}  // namespace dct3d
