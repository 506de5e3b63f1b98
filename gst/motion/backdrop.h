// What eight blocks look like when nothing is in front of them.
#pragma once

#include "motion/strips.h"

namespace dct3d::motion {

/// Squared distances from the mean, or their averages over time, for each feature of a kind.
struct alignas(sizeof(Lanes)) Spread {
  Lanes level;
  Lanes detail;
  Lanes colour;
};

inline constexpr float kDetails = kBlue - kAcross;

inline Lanes detail_product(const Strip& a, const Strip& b) {
  return a[kAcross] * b[kAcross] + a[kDown] * b[kDown] + a[kDiagonal] * b[kDiagonal] +
         a[kAcross2] * b[kAcross2] + a[kDown2] * b[kDown2];
}

inline Spread spread_of(const Strip& residual) {
  return {square(residual[kLuma]), detail_product(residual, residual) * (1 / kDetails),
          (square(residual[kBlue]) + square(residual[kRed])) * 0.5F};
}

/// A shake adds this many times more to the variance of a block's level than to that of a detail.
inline constexpr float kLevelShake = 5;

struct Backdrop {
  Strip mean;
  Spread variance;
  /// The squared contrast in and round the block, which is what a shake turns into change.
  Lanes relief;
  /// The first features of the frame that it last learnt from.
  Lanes last[kDown + 1];
};

}  // namespace dct3d::motion
