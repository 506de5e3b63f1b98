// Estimates the motion of the whole picture.
#include "codec/shift_search.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>

namespace dct3d {
namespace {

using Piece = ShiftSearch::Piece;
using Pieces = std::span<const Piece>;
constexpr int kPieceWidth = ShiftSearch::kPieceWidth;

/// Smaller pictures are not searched.
constexpr int kMinSide = 64;

/// A piece has changed if its samples differ by more than this in sum, which noise seldom does.
constexpr int kChanged = 4 * kPieceWidth;
/// Past this, a piece is simply not there, and must not outvote the pieces that are.
constexpr int kMissing = 16 * kPieceWidth;

int wrapped(int position, int size) { return (position % size + size) % size; }

/// One frame's luma.
class Luma {
 public:
  Luma(const Component<const uint8_t>& samples, const VideoFormat& format)
      : samples_(samples),
        width_(format.width),
        height_(format.height),
        reach_{std::min(width_ / 8, 48), std::min(height_ / 4, 96)} {}

  /// Spreads the pieces by an additive recurrence, so that any leading part covers the frame too.
  void place(std::span<Piece> pieces) const {
    const int64_t room = width_ - kPieceWidth - 2 * reach_.x;
    for (size_t i = 0; i < pieces.size(); i++) {
      pieces[i].x = reach_.x + static_cast<int>(static_cast<uint16_t>(49471 * i) * room >> 16);
      pieces[i].y = static_cast<int>(static_cast<uint16_t>(37345 * i) * int64_t{height_} >> 16);
    }
  }

  void take(std::span<Piece> pieces) const {
    for (Piece& piece : pieces) {
      piece.samples = read(piece.x, piece.y);
    }
  }

  /// Where the pieces have gone: nowhere, unless that is clearly better.
  Shift find(Pieces pieces, Shift guess) const {
    const Pieces few = pieces.first(pieces.size() / 4);
    const size_t changed = std::ranges::count_if(
        few, [&](const Piece& piece) { return difference(piece, {}) > kChanged; });
    if (changed < few.size() / 5) {
      return {};
    }

    // Scrolling jumps along an axis with no slope to follow, so both axes are tried in full.
    Match jump = match(few, {});
    for (int y = -reach_.y; y <= reach_.y; y++) {
      jump = std::min(jump, match(few, {0, y}));
    }
    for (int x = -reach_.x; x <= reach_.x; x++) {
      jump = std::min(jump, match(few, {x, 0}));
    }
    const Match still = match(pieces, {});
    Match best = std::min({still, match(pieces, guess), match(pieces, jump.shift)});
    for (const int distance : {8, 4, 2, 1, 1}) {
      const Shift centre = best.shift;
      for (int i = 0; i < 9; i++) {
        best = std::min(best, match(pieces, {centre.x + (i % 3 - 1) * distance,
                                             centre.y + (i / 3 - 1) * distance}));
      }
    }
    return 10 * best.cost < 9 * still.cost ? best.shift : Shift{};
  }

 private:
  struct Match {
    int cost;
    Shift shift;
    bool operator<(const Match& other) const { return cost < other.cost; }
  };

  std::array<uint8_t, kPieceWidth> read(int x, int y) const {
    const uint8_t* source = samples_.data + y * samples_.stride + x * samples_.step;
    std::array<uint8_t, kPieceWidth> result;
    if (samples_.step == 1) {
      std::memcpy(result.data(), source, kPieceWidth);
    } else {
      for (int i = 0; i < kPieceWidth; i++) {
        result[i] = source[i * samples_.step];
      }
    }
    return result;
  }

  int difference(const Piece& piece, Shift shift) const {
    int y = piece.y + shift.y;
    y += y < 0 ? height_ : y >= height_ ? -height_ : 0;
    const auto samples = read(piece.x + shift.x, y);
    int sum = 0;
#pragma GCC unroll 1  // Left as a loop, this becomes one instruction.
    for (int i = 0; i < kPieceWidth; i++) {
      sum += std::abs(samples[i] - piece.samples[i]);
    }
    return sum;
  }

  Match match(Pieces pieces, Shift shift) const {
    shift = {std::clamp(shift.x, -reach_.x, reach_.x), std::clamp(shift.y, -reach_.y, reach_.y)};
    int cost = 0;
    for (const Piece& piece : pieces) {
      cost += std::min(difference(piece, shift), kMissing);
    }
    return {cost, shift};
  }

  Component<const uint8_t> samples_;
  int width_;
  int height_;
  Shift reach_;
};

}  // namespace

Shifts ShiftSearch::follow(const GroupHeader& header,
                           std::span<const Picture<const uint8_t>> pictures) {
  const VideoFormat& format = header.format;
  Shifts shifts{};
  if (std::min(format.width, format.height) < kMinSide) {
    return shifts;
  }
  for (size_t t = 0; t < pictures.size(); t++) {
    const Luma luma(pictures[t][0], format);
    if (header.key && t == 0) {
      luma.place(pieces_);
      motion_ = shift_ = {};
    } else {
      motion_ = luma.find(pieces_, motion_);
      shift_ = {wrapped(shift_.x + motion_.x, format.width),
                wrapped(shift_.y + motion_.y, format.height)};
    }
    luma.take(pieces_);
    shifts[t] = shift_;
  }
  return shifts;
}

}  // namespace dct3d
