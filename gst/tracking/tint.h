// The colour of a whole picture, which tells when a camera has changed to night vision or back.
#pragma once

#include "tracking/picture.h"

namespace dct3d::tracking {

class Tint {
 public:
  explicit Tint(const Picture& picture);

  /// Whether the colours that were learnt under `other` mean nothing under this.
  bool differs_from(const Tint& other) const;

 private:
  Point mean_;         // Of the chroma.
  float variety_ = 0;  // The chroma's mean distance from that.
};

}  // namespace dct3d::tracking
