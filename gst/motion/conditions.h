// Changes that the camera or the light makes to a whole frame.
#pragma once

#include <span>

#include "motion/backdrop.h"
#include "motion/block_set.h"

namespace dct3d::motion {

/// How a frame differs from the background as a whole. All but the first three are variances.
struct Conditions {
  float gain = 1;
  float blue = 0;  ///< Added to the chroma.
  float red = 0;
  float shake = 0;  ///< Of each feature, for a unit of relief.
  float tint = 0;   ///< Of the chroma.
  float noise = 0;  ///< Of each feature.

  /// What is left of a strip once the background, as it looks now, is taken off.
  Strip residual(const Strip& seen, const Strip& mean) const {
    Strip result;
#pragma GCC unroll 8
    for (int feature = 0; feature < kFeatures; feature++) {
      result[feature] = seen[feature] - gain * mean[feature];
    }
    result[kBlue] -= blue;
    result[kRed] -= red;
    return result;
  }
};

/// Takes medians over a fixed number of the `clear` blocks, so that things do not sway it.
Conditions judge_conditions(const Features& features, std::span<const Backdrop> backdrops,
                            const BlockSet& clear);

}  // namespace dct3d::motion
