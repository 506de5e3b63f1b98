// A box that may be turned.
#include "tracking/pose.h"

#include <cmath>

namespace dct3d::tracking {

Point turned(Point vector, float angle) {
  const float cosine = std::cos(angle);
  const float sine = std::sin(angle);
  return {cosine * vector.x - sine * vector.y, sine * vector.x + cosine * vector.y};
}

Pose Pose::shifted(Point shares) const {
  return {box.shifted(turned({shares.x * box.width, shares.y * box.height}, angle)), angle};
}

Box Pose::upright() const {
  const float cosine = std::cos(angle);
  const float sine = std::sin(angle);
  return Box::around(box.centre(), std::hypot(cosine * box.width, sine * box.height),
                     std::hypot(sine * box.width, cosine * box.height));
}

Pose Pose::carried(const Box& from, const Box& to) const {
  const float across = to.width / from.width;
  const float down = to.height / from.height;
  // Geometric means, under which a stretch and its opposite cancel.
  const float traded = std::pow(down / across, std::sin(angle) * std::sin(angle));
  return {Box::around(to.centre(), box.width * across * traded, box.height * down / traded), angle};
}

}  // namespace dct3d::tracking
