// The strongest local maxima of a score map.
#pragma once

#include <cstddef>
#include <vector>

#include "tracking/channels.h"

namespace dct3d::tracking {

struct Peak {
  int x = kMapSize / 2;
  int y = kMapSize / 2;
  Point position{kMapSize / 2.F, kMapSize / 2.F};  ///< Between samples.
  float prior = 1;
  float score = 0;  ///< Times the prior.
};

/// A spread that treats the whole map alike.
inline constexpr float kNoPrior = 5 * kMapSize;

/// Between one and `count` peaks, the best first. A Gaussian prior of `spread` samples around the
/// map's centre ranks them, but does not move them.
std::vector<Peak> find_peaks(const Map& scores, float spread, size_t count);

}  // namespace dct3d::tracking
