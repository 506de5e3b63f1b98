// Works out the matrices between RGB and Y'CbCr.
#include "codec/format/colour.h"

#include <cmath>

namespace dct3d {
namespace {

using Triple = std::array<double, 3>;

/// The shares of red, green and blue in luma.
Triple luma_weights(const VideoFormat& format) {
  const auto weights = [](double red, double blue) { return Triple{red, 1 - red - blue, blue}; };
  constexpr int kMostStandardLines = 576;
  const Triple bt601 = weights(0.299, 0.114);
  const Triple bt709 = weights(0.2126, 0.0722);
  switch (format.matrix) {
    case 2:  // FCC
      return weights(0.30, 0.11);
    case 3:
      return bt709;
    case 4:
      return bt601;
    case 5:  // SMPTE 240M
      return weights(0.212, 0.087);
    case 6:  // BT.2020
      return weights(0.2627, 0.0593);
    default:
      return format.height > kMostStandardLines ? bt709 : bt601;
  }
}

/// A component's sample is zero + span * value, for a value of 0 to 1, or of -1/2 to 1/2.
struct Scale {
  double zero;
  double span;
};
using Scales = std::array<Scale, 3>;

constexpr Scale kFullScale = {0, 255};
constexpr Scale kLimitedScale = {16, 219};

Scales scales_of(const VideoFormat& format) {
  constexpr uint8_t kFullRange = 1;
  return format.range == kFullRange ? Scales{{kFullScale, {128, 255}, {128, 255}}}
                                    : Scales{{kLimitedScale, {128, 224}, {128, 224}}};
}

Scales scales_of(const RgbLayout& layout) {
  const Scale scale = layout.limited ? kLimitedScale : kFullScale;
  return {scale, scale, scale};
}

ColourMatrix fixed_point(const std::array<Triple, 3>& matrix, const Scales& in, const Scales& out) {
  const auto fixed = [](double value, int bits) {
    return static_cast<int16_t>(std::lround(std::ldexp(value, bits)));
  };
  ColourMatrix result{};
  for (size_t i = 0; i < 3; i++) {
    double offset = out[i].zero + 0.5;
    for (size_t j = 0; j < 3; j++) {
      const double factor = matrix[i][j] * out[i].span / in[j].span;
      result.factors[i][j] = fixed(factor, ColourMatrix::kFactorBits);
      offset += factor * (128 - in[j].zero);
    }
    result.offsets[i] = fixed(offset, ColourMatrix::kSumBits);
  }
  return result;
}

}  // namespace

ColourMatrix matrix_from_rgb(const VideoFormat& format, const RgbLayout& layout) {
  const auto [r, g, b] = luma_weights(format);
  std::array<Triple, 3> matrix = {{{r, g, b},
                                   {-r / (2 - 2 * b), -g / (2 - 2 * b), 0.5},
                                   {0.5, -g / (2 - 2 * r), -b / (2 - 2 * r)}}};
  if (layout.blue_first) {
    for (Triple& row : matrix) {
      std::swap(row[0], row[2]);
    }
  }
  return fixed_point(matrix, scales_of(layout), scales_of(format));
}

ColourMatrix matrix_to_rgb(const VideoFormat& format, const RgbLayout& layout) {
  const auto [r, g, b] = luma_weights(format);
  std::array<Triple, 3> matrix = {
      {{1, 0, 2 - 2 * r}, {1, -b * (2 - 2 * b) / g, -r * (2 - 2 * r) / g}, {1, 2 - 2 * b, 0}}};
  if (layout.blue_first) {
    std::swap(matrix[0], matrix[2]);
  }
  return fixed_point(matrix, scales_of(format), scales_of(layout));
}

}  // namespace dct3d
