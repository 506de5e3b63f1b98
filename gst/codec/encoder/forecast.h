// Guesses from a cube's samples which of its transforms the encoder can leave out.
#pragma once

#include <array>

#include "codec/format/volume.h"
#include "transforms/kernels.h"

namespace dct3d {

/// What the frames of a moving cube promise.
struct Prospect {
  bool planes_worth_trying;
  uint8_t changed_frames;  ///< A bit for each frame that differs from the last, and for the first.
  int levels_to_beat;      ///< If planes take more levels than this, frames are worth trying too.
};

class Forecast {
 public:
  Forecast(Transform transform, const Volume& volume, int step_index);

  /// For 1, 2, 4 or 8 frames. This forecast is that of moving cubes.
  Calm calm(size_t frames, const Forecast& still) const;

  /// From the result of Kernels::measure.
  Prospect prospect(const Activity& changes, size_t frame_count) const;

  /// Bit w is set if temporal plane w may hold a level.
  unsigned active_planes(const Activity& activity) const {
    unsigned mask = 0;
    for (size_t w = 1; w < 8; w++) {
      mask |= unsigned{activity[w] > idle_[w]} << w;
    }
    return mask;
  }

 private:
  /// The finest steps on normalised coefficients, in temporal plane 0 and in the others.
  float step_;
  float motion_step_;
  Activity idle_{};
};

}  // namespace dct3d
