// The strongest local maxima of a score map.
#include "tracking/peaks.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {
namespace {

/// Where the parabola through three neighbouring values peaks, from the middle one.
float vertex(float before, float at, float after) {
  const float curvature = 2 * at - before - after;
  return curvature > 0 ? std::clamp((after - before) / (2 * curvature), -1.F, 1.F) : 0;
}

}  // namespace

std::vector<Peak> find_peaks(const Map& scores, float spread, size_t count) {
  std::array<float, kMapSize> prior;
  for (int i = 0; i < kMapSize; ++i) {
    const float distance = (i - kMapSize / 2.F) / spread;
    prior[i] = std::exp(-distance * distance / 2);
  }

  std::vector<Peak> peaks;
  for (int y = 1; y < kMapSize - 1; ++y) {
    std::array<float, kMapSize> column;
    for (int x = 0; x < kMapSize; ++x) {
      column[x] = std::max(std::max(scores[y - 1][x], scores[y + 1][x]), scores[y][x]);
    }
    std::array<float, kMapSize> highest;
    for (int x = 1; x < kMapSize - 1; ++x) {
      highest[x] = std::max(std::max(column[x - 1], column[x + 1]), column[x]);
    }
    for (int x = 1; x < kMapSize - 1; ++x) {
      if (scores[y][x] == highest[x] && scores[y][x] > 0) {
        const float weight = prior[x] * prior[y];
        peaks.push_back({.x = x, .y = y, .prior = weight, .score = scores[y][x] * weight});
      }
    }
  }
  if (peaks.empty()) {
    return {Peak{}};
  }

  count = std::min(count, peaks.size());
  std::ranges::partial_sort(peaks, peaks.begin() + count, std::greater(), &Peak::score);
  peaks.resize(count);
  for (Peak& peak : peaks) {
    const float* const at = &scores[peak.y][peak.x];
    peak.position = {peak.x + vertex(at[-1], *at, at[1]),
                     peak.y + vertex(at[-kMapSize], *at, at[kMapSize])};
  }
  return peaks;
}

}  // namespace dct3d::tracking
