// Coarsens the rest of a stripe that is taking far more than rate control expected.
#pragma once

#include <algorithm>
#include <limits>

#include "codec/encoder/costs.h"
#include "codec/encoder/rate_control.h"

namespace dct3d {

/// A trial sees what happens all over the picture, and this catches what happens in one place.
/// Each stripe has a copy of its own, so that the stream does not depend on the number of threads.
class Brake {
 public:
  /// It never acts.
  Brake() = default;

  Brake(const Budget& budget, const GroupHeader& header, const Costs& costs, size_t stripe_count)
      : ratio_(costs.ratio()) {
    const double forecast = costs.of_group(header);
    const double bits_per_byte = 8 * ratio_;
    scale_ =
        std::min(shrinkage(budget.step_index), budget.expected / bits_per_byte / (forecast + 1));
    // Few stripes overrun at once, so each may have more than an equal part.
    const double parts = std::pow(stripe_count, 0.75);
    room_ = (budget.most / bits_per_byte - scale_ * forecast) / parts;
    // It acts one tile late, which counts where a tile is much of the group.
    room_ -= std::min(room_, scale_ * std::ranges::max(costs.fresh())) / 2;
    notch_ = budget.tolerance / bits_per_byte / parts / kNotchesPerTolerance;
  }

  /// Takes note of what SliceWriter expects of a tile, and of the tile's last cost.
  void spend(size_t bytes, float last_cost) { room_ += scale_ * last_cost - bytes; }

  /// Corrects that, once a slice has been written.
  void settle(const Costs::Tally& slice) { room_ += slice.expected - slice.written / ratio_; }

  /// To be added to the next tile's quantizer.
  int offset() const {
    return room_ >= 0 ? 0
                      : kNotchOffset * static_cast<int>(std::min(-room_ / notch_, kMostNotches));
  }

 private:
  static constexpr int kNotchOffset = 3;
  static constexpr double kNotchesPerTolerance = 5;
  static constexpr double kMostNotches = 16;

  double ratio_ = 1;
  double scale_ = 0;  ///< From a cost to the bytes that it allows.
  double room_ = std::numeric_limits<double>::infinity();
  double notch_ = 1;
};

}  // namespace dct3d
