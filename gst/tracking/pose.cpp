// A box that may be turned.
#include "tracking/pose.h"

#include <cmath>

namespace dct3d::tracking {
namespace {

/// The width and height that an ellipse of `size` spans once it is turned.
Point extent(Point size, float angle) {
  const float cosine = std::cos(angle);
  const float sine = std::sin(angle);
  return {std::hypot(cosine * size.x, sine * size.y), std::hypot(sine * size.x, cosine * size.y)};
}

}  // namespace

Point turned(Point vector, float angle) {
  const float cosine = std::cos(angle);
  const float sine = std::sin(angle);
  return {cosine * vector.x - sine * vector.y, sine * vector.x + cosine * vector.y};
}

Pose Pose::shifted(Point shares) const {
  return {box.shifted(turned({shares.x * box.width, shares.y * box.height}, angle)), angle};
}

Box Pose::upright() const {
  const Point size = extent({box.width, box.height}, angle);
  return Box::around(box.centre(), size.x, size.y);
}

Pose Pose::fitted_to(const Box& goal) const {
  const Box now = upright();
  const Point factors = extent({goal.width / now.width, goal.height / now.height}, angle);
  return {Box::around(goal.centre(), box.width * factors.x, box.height * factors.y), angle};
}

}  // namespace dct3d::tracking
