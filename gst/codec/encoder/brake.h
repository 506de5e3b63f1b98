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
      : ratio_(costs.ratio()), most_notches_(1.0 * budget.most_offset / kNotchOffset) {
    const auto bytes = [&](double bits) { return (bits / 8 - costs.overhead()) / ratio_; };
    const double forecast = costs.group_bytes(header);
    scale_ = std::clamp(bytes(budget.expected) / (forecast + 1), 0.0, 1.0);
    // Few stripes overrun at once, so each may have more than an equal part.
    const double parts = std::pow(stripe_count, 0.75);
    room_ = std::min((bytes(budget.most) - scale_ * forecast) / parts,
                     (bytes(budget.ceiling) - scale_ * forecast) / stripe_count);
    // It acts one tile late, which counts where a tile is much of the group.
    room_ -= std::min(room_, scale_ * costs.costliest_bytes(header)) / 2;
    notch_ = budget.tolerance / 8 / ratio_ / parts / kNotchesPerTolerance;
  }

  /// What the next tile would take at the group's step. One that overruns shrinks more slowly than
  /// most.
  double unbraked(size_t bytes) const {
    return offset() > 0 ? bytes / shrinkage(kQuarters * offset() / 2.0) : bytes;
  }

  /// Takes note of what SliceWriter expects of a tile, and of the tile's forecast.
  void spend(size_t bytes, double forecast) { room_ += scale_ * forecast - bytes; }

  /// Corrects that, once a slice has been written.
  void settle(const Costs::Tally& slice) { room_ += slice.expected - slice.written / ratio_; }

  /// To be added to the next tile's quantizer.
  int offset() const {
    return room_ >= 0 ? 0
                      : kNotchOffset * static_cast<int>(std::min(-room_ / notch_, most_notches_));
  }

 private:
  static constexpr int kNotchOffset = 3;
  static constexpr double kNotchesPerTolerance = 5;

  double ratio_ = 1;
  double most_notches_ = 0;
  double scale_ = 0;  ///< From a forecast to the bytes that it allows.
  double room_ = std::numeric_limits<double>::infinity();
  double notch_ = 1;
};

}  // namespace dct3d
