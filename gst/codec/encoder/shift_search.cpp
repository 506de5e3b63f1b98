// Estimates the motion of the whole picture.
#include "codec/encoder/shift_search.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "codec/format/wrapping.h"

namespace dct3d {
namespace {

using Piece = ShiftSearch::Piece;
using Pieces = std::span<const Piece>;
constexpr int kPieceWidth = ShiftSearch::kPieceWidth;

/// Smaller pictures are not searched.
constexpr int kMinSide = 64;

/// As many as tell whether anything moves, and roughly where to.
constexpr int kFewPieces = 48;
constexpr int kBatch = 16;

/// What moves under a fixed camera would have every frame searched in vain. In frames.
constexpr int kLongestRest = 4;

constexpr std::array<Shift, 8> kDirections = {
    {{-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, -1}, {-1, 1}, {1, 1}}};

/// A piece has changed if its samples differ by more than noise does. A coarse step hides a little
/// more, but never a pan.
int change_limit(int step_index) {
  return std::clamp(kPieceWidth * step_index / (6 * kQuarters), 4 * kPieceWidth, 8 * kPieceWidth);
}

/// Past this, a piece is simply not there, and must not outvote the pieces that are.
constexpr int kMissing = 16 * kPieceWidth;

using Samples = uint8_t __attribute__((vector_size(kPieceWidth)));

/// The first byte of each kStep, merged from kStep loads in which they fall in different lanes.
/// That mixes up their order, but always in the same way.
template <size_t kStep>
[[gnu::always_inline]] inline Samples every(const uint8_t* bytes) {
  constexpr size_t kSpacing = kStep == 3 ? kPieceWidth : kPieceWidth - 1;
  static constexpr auto kMask = [] {
    std::array<uint8_t, kStep * kPieceWidth> mask{};
    for (size_t i = 0; i < mask.size(); i += kStep) {
      mask[i] = 0xFF;
    }
    return mask;
  }();
  Samples merged{};
  for (size_t at = 0; at < kStep * kSpacing; at += kSpacing) {
    Samples samples, mask;
    std::memcpy(&samples, bytes + at, sizeof samples);
    std::memcpy(&mask, &kMask[at], sizeof mask);
    merged |= samples & mask;
  }
  return merged;
}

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

  int count_changed(Pieces pieces, int limit) const {
    return static_cast<int>(std::ranges::count_if(
        pieces, [&](const Piece& piece) { return difference(piece, {}) > limit; }));
  }

  /// The best shift along either axis. Scrolling jumps, and leaves no slope to follow.
  Shift scan_axes(Pieces pieces) const {
    Match best = match(pieces, {});
    for (int y = -reach_.y; y <= reach_.y; y++) {
      improve(best, pieces, {0, y});
    }
    for (int x = -reach_.x; x <= reach_.x; x++) {
      improve(best, pieces, {x, 0});
    }
    return best.shift;
  }

  /// Where the pieces have gone: nowhere, unless that is clearly better.
  Shift descend(Pieces pieces, Shift guess, Shift other_guess) const {
    const Match still = match(pieces, {});
    Match best = still;
    improve(best, pieces, guess);
    improve(best, pieces, other_guess);
    for (const int distance : {8, 4, 2, 1}) {
      for (int round = 0; round < 4; round++) {
        const auto [x, y] = best.shift;
        // A camera that moves is worth a closer look.
        for (const auto [dx, dy] : std::span(kDirections).first(guess != Shift{} ? 8 : 4)) {
          improve(best, pieces, {x + dx * distance, y + dy * distance});
        }
        if (best.shift == Shift{x, y}) {
          break;
        }
      }
    }
    return 10 * best.cost < 9 * still.cost ? best.shift : Shift{};
  }

 private:
  struct Match {
    int cost;
    Shift shift;
  };

  std::array<uint8_t, kPieceWidth> read(int x, int y) const {
    const uint8_t* source = samples_.data + y * samples_.stride + x * samples_.step;
    // The rest of the last pixel's bytes may be read too: no piece reaches the end of its line.
    const Samples samples = samples_.step == 1   ? every<1>(source)
                            : samples_.step == 2 ? every<2>(source)
                            : samples_.step == 3 ? every<3>(source)
                                                 : every<4>(source);
    return std::bit_cast<std::array<uint8_t, kPieceWidth>>(samples);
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

  /// Gives up once the cost has reached `bound`, or is clearly going to.
  Match match(Pieces pieces, Shift shift, int bound = kMissing * ShiftSearch::kPieceCount) const {
    shift = {std::clamp(shift.x, -reach_.x, reach_.x), std::clamp(shift.y, -reach_.y, reach_.y)};
    const auto count = static_cast<int>(pieces.size());
    int cost = 0;
    for (int done = 0; done < count; done += kBatch) {
      if (cost >= bound || (cost - 2 * kMissing) * count > bound * done * 3 / 2) {
        return {bound, shift};
      }
      for (const Piece& piece : pieces.subspan(done, kBatch)) {
        cost += std::min(difference(piece, shift), kMissing);
      }
    }
    return {cost, shift};
  }

  void improve(Match& best, Pieces pieces, Shift shift) const {
    if (shift != best.shift) {
      const Match other = match(pieces, shift, best.cost);
      best = other.cost < best.cost ? other : best;
    }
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
  const auto few = std::span(pieces_).first(kFewPieces);
  const auto others =
      std::span(pieces_).subspan(kFewPieces);  // Each is a cache miss, so they wait.
  for (size_t t = 0; t < pictures.size(); t++) {
    const Luma luma(pictures[t].brightness(), format);
    if (header.key && t == 0) {
      luma.place(pieces_);
      motion_ = shift_ = {};
    } else {
      const int changed = luma.count_changed(few, change_limit(header.step_index));
      const bool abrupt = changed > std::exchange(changed_, changed) + kFewPieces / 6;
      const bool scrolling =
          (motion_.x == 0) != (motion_.y == 0) && std::abs(motion_.x + motion_.y) > 4;
      rest_ = abrupt ? 0 : std::max(rest_ - 1, 0);
      if (5 * changed < kFewPieces || rest_ > 0) {
        motion_ = {};
      } else {
        if (t > 0) {
          Luma(pictures[t - 1].brightness(), format).take(others);
        }
        const Shift guess = motion_;
        motion_ = luma.descend(pieces_, guess, abrupt || scrolling ? luma.scan_axes(few) : Shift{});
        misses_ = motion_ == Shift{} ? std::min(misses_ + 1, 2 * kLongestRest) : 0;
        rest_ = misses_ / 2;
      }
      shift_ = {wrap(shift_.x + motion_.x, format.width),
                wrap(shift_.y + motion_.y, format.height)};
    }
    luma.take(few);
    shifts[t] = shift_;
  }
  Luma(pictures.back().brightness(), format).take(others);
  return shifts;
}

}  // namespace dct3d
