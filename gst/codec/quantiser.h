// Quantisation steps, with the volume and the transform's diagonal scaling folded in.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <mutex>

#include "codec/forecast.h"
#include "codec/header.h"
#include "transforms/kernels.h"

namespace dct3d {

/// One plane's steps, in the order of a Block.
struct PlaneSteps {
  static constexpr int kPrecision = 24;
  static constexpr int64_t kOne = int64_t{1} << kPrecision;
  /// Rounding up from 0.62 of a step widens the zero bin.
  static constexpr int64_t kRounding = kOne * 38 / 100;

  /// What a level is multiplied by to enter the inverse butterflies: the paper's q-star.
  Block multipliers;
  /// Up to `low` a magnitude's level is zero. Up to `high` it is worth its bits only before a
  /// larger one.
  Limits limits;
  /// One over the paper's q*. Derived from the rounded multipliers, so the two cannot disagree.
  std::array<uint32_t, 64> reciprocals;

  size_t level(unsigned magnitude, size_t position) const {
    return (uint64_t{magnitude} * reciprocals[position] + kRounding) >> kPrecision;
  }
};

struct Steps {
  /// Planes 1 to 7 are quantised straight from the butterflies. Plane 0 and single frames are
  /// coded against the reference, so they are first brought to its scale, which is the decoder's.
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

  /// From the output of forward_space to the scale of the reference.
  const Factors& to_reference() const { return to_reference_; }

 private:
  struct Entry {
    std::once_flag built;
    Steps steps;
  };

  Transform transform_;
  Volume volume_;
  Factors to_reference_;
  /// Left uninitialised, so that steps which are never used take no pages.
  std::unique_ptr<Entry[]> entries_;
};

}  // namespace dct3d
