// Quantisation steps, with the volume and the transform's diagonal scaling folded in.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>

#include "codec/format/forecast.h"
#include "codec/format/header.h"
#include "transforms/kernels.h"

namespace dct3d {

/// The multipliers are the paper's q-star, and the reciprocals one over its q*. Coefficients are
/// first brought to the decoder's scale, so that the two cannot disagree.
struct PlaneSteps : Quanta {
  Block zero_limits;  ///< Up to these, a magnitude's level is zero.
};

struct Steps {
  std::array<PlaneSteps, 8> planes;
  PlaneSteps frame;
  Forecast forecast;
};

/// The steps of one transform and volume at every step index, each built when first asked for.
class Quantiser {
 public:
  Quantiser(Transform transform, const Volume& volume);

  bool serves(const GroupHeader& header) const {
    return header.transform == transform_ && header.volume == volume_;
  }

  /// Clamps the index. Any thread may call it.
  const Steps& steps(int step_index) const;

  /// From the output of forward_space to the input of inverse_space, in temporal plane w. Single
  /// frames take the factors of plane 0.
  const Factors& factors(size_t w) const { return factors_[w]; }

 private:
  struct Entry {
    std::once_flag built;
    std::unique_ptr<Steps> steps;
  };

  Transform transform_;
  Volume volume_;
  std::array<Factors, 8> factors_;
  mutable std::array<Entry, kMaxStepIndex + 1> entries_;
};

}  // namespace dct3d
