// Features from a picture's pixels.
#pragma once

#include "motion/strips.h"
#include "tracking/picture.h"

namespace dct3d::motion {

/// Blocks that cross the picture's edge repeat it.
void read_features(const tracking::Picture& picture, Features& features);

}  // namespace dct3d::motion
