// What the edge of a blob tells.
#pragma once

#include "motion/background.h"
#include "motion/blobs.h"

namespace dct3d::motion {

/// The blob's box in pixels, without a shadow at its foot, or the parts of its outer blocks that
/// have not changed.
Box fitted_box(const Blob& blob, const Features& features, const Background& background);

/// The mean contrast across a blob's edge, in levels of luma and chroma together.
struct Outline {
  float in_frame = 0;
  float in_background = 0;

  /// Whether the edge has come with the blob.
  bool is_new() const { return in_frame > 2 * in_background + 12; }
};

Outline outline_of(const Blob& blob, const Features& features, const Background& background);

}  // namespace dct3d::motion
