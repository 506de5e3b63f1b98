// Proposes where to look for a target that is missing.
#pragma once

#include <optional>

#include "tracking/colour_model.h"

namespace dct3d::tracking {

/// Each call proposes one box, so that a frame's time does not grow with the picture. `last` is
/// where the target was last seen, and `window` is the search window around that.
class Scout {
 public:
  /// Circles the last place. Unless `stay_near`, every other call sweeps the whole picture.
  Box next(const Picture& picture, const Box& last, const Box& window, bool stay_near);

  /// A place whose colour response is `least` or more, if the next part of the picture has one.
  /// A part is up to 16 windows large, so this gets across the picture far sooner than the sweep.
  std::optional<Box> next_by_colour(const Picture& picture, const Box& last, const Box& window,
                                    const ColourModel& colour, float least);

 private:
  unsigned turns_ = 0;
  unsigned colour_turns_ = 0;
};

}  // namespace dct3d::tracking
