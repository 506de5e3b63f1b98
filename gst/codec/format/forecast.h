// Guesses from a cube's samples which of its transforms the encoder can leave out.
#pragma once

#include <array>

#include "codec/format/syntax.h"
#include "transforms/kernels.h"
#include "transforms/scaling.h"

namespace dct3d {

class Forecast {
 public:
  Forecast() = default;
  /// `steps` has the finest step of temporal planes 1 to 7, on normalised coefficients.
  Forecast(const std::array<double, 8>& steps, const Scaling& scaling);

  /// kMoving leaves all modes open.
  Mode mode_of(const Change& change) const {
    if ((change.halves <= calm_.halves) & (change.quarters <= calm_.quarters) &
        (change.pairs <= calm_.pairs)) {
      return Mode::kStill;
    }
    // Frames that differ more than neighbouring rows do have nothing to gain from each other.
    // `pairs` sums 256 differences and `texture` 112.
    return (change.pairs > calm_.pairs) & (change.pairs > 2 * change.texture) ? Mode::kFrames
                                                                              : Mode::kMoving;
  }

  /// Bit w is set if temporal plane w may hold a coefficient.
  unsigned active_planes(const Activity& activity) const {
    unsigned mask = 0;
    for (size_t w = 1; w < 8; w++) {
      mask |= unsigned{activity[w] > idle_[w]} << w;
    }
    return mask;
  }

 private:
  Activity idle_;
  Change calm_;
};

}  // namespace dct3d
