// A view of a video frame's pixels, and the resampling of its regions.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "tracking/box.h"
#include "tracking/lanes.h"

namespace dct3d::tracking {

/// One 8-bit component of a picture, planar or interleaved with others.
struct Component {
  const uint8_t* data = nullptr;
  ptrdiff_t row_stride = 0;
  int pixel_stride = 1;
  int shift_x = 0;  ///< Subsampling, as a power of two.
  int shift_y = 0;
};

enum class ColourSpace : uint8_t { kGrey, kYuv, kRgb };

struct Picture {
  int width = 0;
  int height = 0;
  ColourSpace space = ColourSpace::kGrey;
  std::array<Component, 3> components;
  bool limited_range = false;  ///< Whether luma runs from 16 to 235, and not from 0 to 255.
  float angle = 0;  ///< Each region is turned by this about its own centre before it is sampled.

  Picture turned(float radians) const {
    return {width, height, space, components, limited_range, radians};
  }
  Box bounds() const { return {0, 0, static_cast<float>(width), static_cast<float>(height)}; }
};

inline constexpr int kMaxPatchSize = 256;

/// Resamples `region` to `size` x `size` values from 0 to 255, repeating the picture's edges. Each
/// value comes from four pixels, so that the time does not depend on the region's size.
void sample_luma(const Picture& picture, const Box& region, int size, float* luma);

/// Likewise, with chroma from -128 to 127. Colours come out at full range, so that they stay the
/// same when the format changes.
void sample_colour(const Picture& picture, const Box& region, int size, float* luma, float* blue,
                   float* red);

template <int kSize>
struct ColourPatch {
  Grid<float, kSize> luma;
  Grid<float, kSize> blue;
  Grid<float, kSize> red;

  void sample(const Picture& picture, const Box& region) {
    sample_colour(picture, region, kSize, luma[0], blue[0], red[0]);
  }
};

}  // namespace dct3d::tracking
