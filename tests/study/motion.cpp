// A clip's motion level, by the adaptive rood pattern search of Nie and Ma (2002).
#include "tests/study/motion.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>

namespace dct3d::study {
namespace {

constexpr int kBlock = 16;
constexpr int kRange = 7;
/// For the first block of a row, which has no neighbour to predict from.
constexpr int kFirstArm = 2;

class BlockSearch {
 public:
  BlockSearch(const SamplePlane& previous, const SamplePlane& current, int x, int y)
      : previous_(previous), current_(current), x_(x), y_(y) {}

  MotionVector run(MotionVector predicted, int arm) {
    consider({});
    consider_rood({}, arm);
    consider(predicted);
    MotionVector centre;
    do {
      centre = best_;
      consider_rood(centre, 1);
    } while (best_ != centre);
    return best_;
  }

 private:
  void consider_rood(MotionVector centre, int arm) {
    for (const int step : {-arm, arm}) {
      consider({centre.x + step, centre.y});
      consider({centre.x, centre.y + step});
    }
  }

  void consider(MotionVector vector) {
    const int x = x_ + vector.x;
    const int y = y_ + vector.y;
    if (std::max(std::abs(vector.x), std::abs(vector.y)) > kRange || x < 0 || y < 0 ||
        x + kBlock > previous_.width || y + kBlock > previous_.height) {
      return;
    }
    int difference = 0;
    for (int row = 0; row < kBlock; row++) {
      for (int i = 0; i < kBlock; i++) {
        difference += std::abs(current_.row(y_ + row)[x_ + i] - previous_.row(y + row)[x + i]);
      }
    }
    if (difference < least_difference_) {
      least_difference_ = difference;
      best_ = vector;
    }
  }

  const SamplePlane& previous_;
  const SamplePlane& current_;
  int x_, y_;
  MotionVector best_;
  int least_difference_ = INT_MAX;
};

}  // namespace

std::vector<MotionVector> find_motion(const SamplePlane& previous, const SamplePlane& current) {
  std::vector<MotionVector> vectors;
  for (int y = 0; y + kBlock <= current.height; y += kBlock) {
    for (int x = 0; x + kBlock <= current.width; x += kBlock) {
      const MotionVector left = x == 0 ? MotionVector{} : vectors.back();
      const int arm = x == 0 ? kFirstArm : std::max(std::abs(left.x), std::abs(left.y));
      vectors.push_back(BlockSearch(previous, current, x, y).run(left, arm));
    }
  }
  return vectors;
}

double motion_level(std::span<const SamplePlane> frames) {
  double lengths = 0;
  size_t count = 0;
  for (size_t t = 1; t < frames.size(); t++) {
    for (const MotionVector& vector : find_motion(frames[t - 1], frames[t])) {
      lengths += std::hypot(vector.x, vector.y);
      count++;
    }
  }
  return count == 0 ? NAN : lengths / count;
}

double correlation(std::span<const double> a, std::span<const double> b) {
  const double mean_a = std::reduce(a.begin(), a.end()) / a.size();
  const double mean_b = std::reduce(b.begin(), b.end()) / b.size();
  double ab = 0, aa = 0, bb = 0;
  for (size_t i = 0; i < a.size(); i++) {
    ab += (a[i] - mean_a) * (b[i] - mean_b);
    aa += (a[i] - mean_a) * (a[i] - mean_a);
    bb += (b[i] - mean_b) * (b[i] - mean_b);
  }
  return aa * bb > 0 ? ab / std::sqrt(aa * bb) : NAN;
}

}  // namespace dct3d::study
