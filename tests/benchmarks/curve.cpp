// Rate-distortion curves: which settings to try, and how two curves compare.
#include "tests/benchmarks/curve.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dct3d::measuring {
namespace {

constexpr double kWidestGap = 2;
constexpr int kIntegrationSteps = 240;

/// Orders by PSNR, and drops lossless points, which lie at infinity.
void tidy(std::vector<RatePoint>& points) {
  std::erase_if(points, [](const RatePoint& point) { return std::isinf(point.psnr); });
  std::ranges::sort(points, {}, &RatePoint::psnr);
}

/// `psnr` lies strictly inside the curve.
double log_bytes_at(const std::vector<RatePoint>& points, double psnr) {
  const auto above = std::ranges::lower_bound(points, psnr, {}, &RatePoint::psnr);
  const auto below = above - 1;
  return std::lerp(std::log(below->bytes), std::log(above->bytes),
                   (psnr - below->psnr) / (above->psnr - below->psnr));
}

}  // namespace

Curve::Curve(int coarsest, int finest, std::function<RatePoint(int)> measure)
    : coarsest_(coarsest),
      direction_(finest < coarsest ? -1 : 1),
      count_(std::abs(finest - coarsest) + 1),
      measure_(std::move(measure)),
      measured_{{-1, {.psnr = -INFINITY}}, {count_, {.psnr = INFINITY}}} {}

RatePoint Curve::at(int rank) {
  if (!measured_.contains(rank)) {
    measured_.emplace(rank, measure_(coarsest_ + direction_ * rank));
  }
  return measured_.at(rank);
}

void Curve::sample_between(int low, int high, std::vector<RatePoint>& points) {
  const double from = at(low).psnr;
  const double to = at(high).psnr;
  if (high - low > 1 && to > kLowestPsnr && from < kHighestPsnr && to - from > kWidestGap) {
    const int middle = std::midpoint(low, high);
    sample_between(low, middle, points);
    points.push_back(at(middle));
    sample_between(middle, high, points);
  }
}

std::vector<RatePoint> Curve::points() {
  std::vector<RatePoint> points;
  sample_between(-1, count_, points);
  // jpegenc's finest settings are both larger and worse; nobody would choose them.
  std::erase_if(points, [all = points](const RatePoint& point) {
    return std::ranges::any_of(all, [&](const RatePoint& other) {
      return other.bytes < point.bytes && other.psnr > point.psnr;
    });
  });
  return points;
}

RatePoint Curve::working_point() {
  int low = -1;
  int high = count_;
  while (high - low > 1) {
    const int middle = std::midpoint(low, high);
    (at(middle).psnr >= kWorkingPsnr ? high : low) = middle;
  }
  return at(std::min(high, count_ - 1));
}

std::optional<SizeRatio> size_ratio(std::vector<RatePoint> ours, std::vector<RatePoint> theirs) {
  tidy(ours);
  tidy(theirs);
  if (ours.empty() || theirs.empty()) {
    return std::nullopt;
  }
  const double from = std::max({kLowestPsnr, ours.front().psnr, theirs.front().psnr});
  const double to = std::min({kHighestPsnr, ours.back().psnr, theirs.back().psnr});
  if (to - from < 0.01) {
    return std::nullopt;
  }
  double sum = 0;
  for (int step = 0; step < kIntegrationSteps; step++) {
    const double psnr = std::lerp(from, to, (step + 0.5) / kIntegrationSteps);
    sum += log_bytes_at(ours, psnr) - log_bytes_at(theirs, psnr);
  }
  return SizeRatio{std::exp(sum / kIntegrationSteps), from, to};
}

}  // namespace dct3d::measuring
