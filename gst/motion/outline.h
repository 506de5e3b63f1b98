// What the edge of a blob tells.
#pragma once

#include "motion/background.h"

namespace dct3d::motion {

/// The blob's box in pixels, without the parts of its outer blocks that have not changed.
Box fitted_box(const Blob& blob, const Features& features, const Background& background);

/// Whether the blob's outline is in the background and not in the frame: something has left.
bool is_ghost(const Blob& blob, const BlockSet& marked, const Features& features,
              const Background& background);

}  // namespace dct3d::motion
