// The paper's figures of merit: what a transform gains, what it costs, and the trade-off.
#pragma once

#include <span>
#include <vector>

#include "dct3d/separable.h"

namespace dct3d::study {

/// Which vectors of the inverse matrix weigh the noise. It matters only without orthogonality.
enum class Synthesis {
  kRows,     ///< As in the paper's table.
  kColumns,  ///< The basis functions that really carry it.
};

/// In dB, for a first-order Markov source with a correlation of 0.95.
double coding_gain(const AxisTransform& transform, Synthesis synthesis = Synthesis::kRows);
/// The diagonal's share of the magnitudes in the coefficients' covariance, in per cent.
double transform_efficiency(const AxisTransform& transform);

/// The cost of an 8x8x8 cube by rows and columns.
OperationCount cube_cost(const OperationCount& line);

struct QuotedAlgorithm {
  const char* name;
  OperationCount line;
};

/// Algorithms for the exact DCT, with the counts that the paper quotes.
inline constexpr std::array<QuotedAlgorithm, 3> kQuotedAlgorithms = {{
    {"dct by definition", {64, 56, 0}},
    {"dct by Loeffler", {11, 29, 0}},
    {"dct by Chen", {16, 26, 0}},
}};
/// Boussakta and Alshibami's vector-radix algorithm works on the whole cube. Also quoted.
inline constexpr OperationCount kVectorRadixCost = {1344, 5568, 0};

/// In per cent, against the exact DCT by the vector-radix algorithm.
struct Reductions {
  double coding_gain, efficiency, multiplications, additions, operations;
};

Reductions reductions(Transform transform);

struct Region {
  Transform best;
  double from_gamma;
  double to_gamma;
};

/// The transforms that minimise gamma * cost - (1 - gamma) * coding gain, as gamma goes from 0 to
/// 1. An addition costs `beta` multiplications. Costs are divided by the largest, and gains by
/// their range. The exact DCT has its vector-radix cost, and of equals the first is named.
std::vector<Region> trade_off(double beta, std::span<const Transform> transforms = kTransforms);

}  // namespace dct3d::study
