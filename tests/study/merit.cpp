// The paper's figures of merit: what a transform gains, what it costs, and the trade-off.
#include "tests/study/merit.h"

#include <algorithm>
#include <cmath>

namespace dct3d::study {
namespace {

constexpr double kCorrelation = 0.95;
constexpr int kGammaSteps = 1000;

Tensor coefficient_covariance(const AxisTransform& transform) {
  const size_t length = transform.length();
  Tensor samples({length, length});
  for (size_t i = 0; i < length; i++) {
    for (size_t j = 0; j < length; j++) {
      samples.at({i, j}) = std::pow(kCorrelation, i > j ? i - j : j - i);
    }
  }
  return forward(samples, {transform, transform});
}

int total(const OperationCount& count) {
  return count.multiplications + count.additions + count.shifts;
}

double per_cent_below(double value, double reference) { return 100 * (1 - value / reference); }

}  // namespace

double coding_gain(const AxisTransform& transform, Synthesis synthesis) {
  const Tensor covariance = coefficient_covariance(transform);
  const Matrix inverse = transform.inverse_matrix();
  double gain = 0;
  for (size_t k = 0; k < transform.length(); k++) {
    double energy = 0;
    for (size_t n = 0; n < transform.length(); n++) {
      energy += std::pow(synthesis == Synthesis::kRows ? inverse.at(k, n) : inverse.at(n, k), 2);
    }
    gain -= 10 * std::log10(covariance.at({k, k}) * energy);
  }
  return gain / transform.length();
}

double transform_efficiency(const AxisTransform& transform) {
  const Tensor covariance = coefficient_covariance(transform);
  double diagonal = 0;
  double all = 0;
  for (size_t k = 0; k < transform.length(); k++) {
    diagonal += covariance.at({k, k});
  }
  for (const double entry : covariance.values()) {
    all += std::abs(entry);
  }
  return 100 * diagonal / all;
}

OperationCount cube_cost(const OperationCount& line) {
  constexpr int kLines = 3 * 8 * 8;
  return {kLines * line.multiplications, kLines * line.additions, kLines * line.shifts};
}

Reductions reductions(Transform transform) {
  const OperationCount cost = cube_cost(operation_count(transform));
  return {per_cent_below(coding_gain(transform), coding_gain(Transform::kDct)),
          per_cent_below(transform_efficiency(transform), transform_efficiency(Transform::kDct)),
          per_cent_below(cost.multiplications, kVectorRadixCost.multiplications),
          per_cent_below(cost.additions, kVectorRadixCost.additions),
          per_cent_below(total(cost), total(kVectorRadixCost))};
}

std::vector<Region> trade_off(double beta, std::span<const Transform> transforms) {
  std::vector<double> costs, gains;
  for (const Transform transform : kTransforms) {
    const OperationCount cost =
        transform == Transform::kDct ? kVectorRadixCost : cube_cost(operation_count(transform));
    costs.push_back(cost.multiplications + beta * cost.additions);
    gains.push_back(coding_gain(transform));
  }
  const double largest_cost = std::ranges::max(costs);
  const double gain_range = std::ranges::max(gains) - std::ranges::min(gains);

  std::vector<Region> regions;
  for (int step = 0; step < kGammaSteps; step++) {
    const double gamma = (step + 0.5) / kGammaSteps;
    const Transform best = std::ranges::min(transforms, {}, [&](Transform transform) {
      const auto i = static_cast<size_t>(transform);
      // Rounded, so that the last bits do not choose between equals.
      return std::round(1e9 *
                        (gamma * costs[i] / largest_cost - (1 - gamma) * gains[i] / gain_range));
    });
    if (regions.empty() || regions.back().best != best) {
      regions.push_back({best, 1.0 * step / kGammaSteps});
    }
    regions.back().to_gamma = (step + 1.0) / kGammaSteps;
  }
  return regions;
}

}  // namespace dct3d::study
