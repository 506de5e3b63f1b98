// Between the RGB of a picture and the Y'CbCr of a stream.
//
// Only the matrix and the range change. The transfer function and the primaries stay as they are.
#pragma once

#include "codec/format/format.h"
#include "codec/format/picture.h"
#include "transforms/packing.h"

namespace dct3d {

/// How the pixels of an RGB picture lie in memory.
struct RgbLayout {
  template <class Byte>
  explicit RgbLayout(const Picture<Byte>& picture)
      : pixel(picture[0].step == 3       ? RgbPixel::kThreeBytes
              : picture.rgb.fourth_first ? RgbPixel::kFourthFirst
                                         : RgbPixel::kFourthLast),
        blue_first(picture[2].data < picture[0].data),
        limited(picture.rgb.limited) {}

  template <class Byte>
  Lines<Byte> lines(const Picture<Byte>& picture) const {
    return {picture[1].data - 1 - first_colour(pixel), picture[1].stride};
  }

  const RgbKernels& kernels(const PackingKernels& all) const {
    return all.rgb[static_cast<size_t>(pixel)];
  }

  RgbPixel pixel;
  bool blue_first;
  bool limited;
};

/// An unknown range is taken for limited, and an unknown matrix for the usual one at that height.
ColourMatrix matrix_from_rgb(const VideoFormat& format, const RgbLayout& layout);
ColourMatrix matrix_to_rgb(const VideoFormat& format, const RgbLayout& layout);

}  // namespace dct3d
