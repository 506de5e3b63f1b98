// The encoder's side of a step index: how coefficients are rounded, and which are worth their bits.
#pragma once

#include "codec/encoder/forecast.h"
#include "codec/format/multipliers.h"

namespace dct3d {

/// For a block that updates the reference.
struct UpdateQuanta {
  Quanta usual;
  /// Leaves the DC exact, to be quantised once its neighbours are known. See quantise_dc().
  Quanta fresh;

  /// The level for a difference of DCs.
  int quantise_dc(int difference) const;
};

struct Steps {
  Steps(Transform transform, const Volume& volume, int step_index);

  UpdateQuanta plane_zero;
  UpdateQuanta frame;
  std::array<Quanta, 7> planes;  ///< From plane 1 on.
  Forecast forecast;
};

/// What is taken off the step index in still cubes, in a group of so many frames.
int still_refinement(size_t frame_count);
/// Likewise in fresh tiles.
int fresh_refinement(size_t key_interval);

}  // namespace dct3d
