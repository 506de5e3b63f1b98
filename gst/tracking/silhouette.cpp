// Finds the middle of a target's colours.
#include "tracking/silhouette.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {

Silhouette::Silhouette(const Map& ownership, const Box& box) {
  // The target may reach past its box by so many mean sides. What lies as far again is stray.
  constexpr float kReach = 0.3F;
  constexpr float kStrayPenalty = 4;
  // The mass, for each sample of the box, of a target that is plain to see.
  constexpr float kPlain = 0.15F;
  const float margin = kReach * std::sqrt(box.area());
  const Point centre = box.centre();
  const Point near = {box.width / 2 + margin, box.height / 2 + margin};
  const auto sample = [](float at) { return std::clamp<long>(std::lround(at), 0, kMapSize); };
  const long left = sample(centre.x - near.x - margin);
  const long right = sample(centre.x + near.x + margin);
  float mass = 0;
  float stray = 0;
  Point moment;
  for (long y = sample(centre.y - near.y - margin); y < sample(centre.y + near.y + margin); ++y) {
    for (long x = left; x < right; ++x) {
      const Point at = {x + 0.5F - centre.x, y + 0.5F - centre.y};
      const float weight = std::max(ownership[y][x] - 0.5F, 0.F);
      if (std::abs(at.x) > near.x || std::abs(at.y) > near.y) {
        stray += weight;
      } else {
        mass += weight;
        moment = {moment.x + weight * at.x, moment.y + weight * at.y};
      }
    }
  }
  if (mass >= 1) {
    offset = {moment.x / mass / box.width, moment.y / mass / box.height};
    clarity = std::max(1 - kStrayPenalty * stray / mass, 0.F) *
              std::min(mass / (kPlain * box.area()), 1.F);
  }
}

}  // namespace dct3d::tracking
