// Follows a target's width and height.
#pragma once

#include "tracking/scale_filter.h"

namespace dct3d::tracking {

class Sizer {
 public:
  Sizer(const Picture& picture, const Box& box);

  /// `box` is centred on the target. Returns it at the target's size, and learns from that.
  Box adapt(const Picture& picture, const Box& box);

 private:
  Box reshaped(const Picture& picture, const Box& box, float widening) const;

  ScaleFilter size_{ScaleFilter::kSize};
  ScaleFilter aspect_{ScaleFilter::kAspect};
  float first_aspect_;
  unsigned turns_ = 0;
};

}  // namespace dct3d::tracking
