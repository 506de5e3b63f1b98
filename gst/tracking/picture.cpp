// Resampling of a picture's regions.
#include "tracking/picture.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {
namespace {

/// The two source positions behind each output position along one axis.
struct Taps {
  std::array<int, kMaxPatchSize> first;
  std::array<int, kMaxPatchSize> second;
  std::array<float, kMaxPatchSize> weight;  ///< Of the second.

  /// Neighbours when enlarging. When reducing they move apart, to cover the output's footprint.
  Taps(float start, float length, int size, int limit, int stride) {
    const float step = length / size;
    const int gap = std::max(static_cast<int>(step + 1) / 2, 1);
    const float origin = start + step / 2 - 0.5F - (gap - 1) / 2.F;
    for (int i = 0; i < size; ++i) {
      const float position = origin + i * step;
      const float whole = std::floor(position);
      first[i] = std::clamp(static_cast<int>(whole), 0, limit - 1) * stride;
      second[i] = std::clamp(static_cast<int>(whole) + gap, 0, limit - 1) * stride;
      weight[i] = (position - whole + (gap - 1) / 2.F) / gap;
    }
  }
};

/// Rows far apart defeat the CPU's own prefetching.
void prefetch(const uint8_t* row, const Taps& across, int size) {
  constexpr int kCacheLine = 64;
  const int span = across.second[size - 1] - across.first[0];
  for (int at = 0; at < span + kCacheLine; at += std::max(kCacheLine, span / size)) {
    __builtin_prefetch(row + across.first[0] + std::min(at, span));
  }
}

void interpolate(const Component& component, const Taps& across, const Taps& down, int size,
                 float* out) {
  constexpr int kRowsAhead = 4;
  const auto row = [&](int y) { return component.data + y * component.row_stride; };
  for (int y = 0; y < size; ++y, out += size) {
    if (y + kRowsAhead < size) {
      prefetch(row(down.first[y + kRowsAhead]), across, size);
      prefetch(row(down.second[y + kRowsAhead]), across, size);
    }
    // The scattered reads have a loop of their own, so that the arithmetic is vectorised.
    const uint8_t* const upper = row(down.first[y]);
    const uint8_t* const lower = row(down.second[y]);
    std::array<uint32_t, kMaxPatchSize> corners;
    for (int x = 0; x < size; ++x) {
      const int left = across.first[x];
      const int right = across.second[x];
      corners[x] =
          upper[left] | upper[right] << 8 | lower[left] << 16 | uint32_t{lower[right]} << 24;
    }
    const float weight = down.weight[y];
    for (int x = 0; x < size; ++x) {
      const auto corner = [&](int i) -> float {
        return static_cast<int>(corners[x] >> 8 * i & 255);
      };
      const float top = corner(0) + (corner(1) - corner(0)) * across.weight[x];
      const float bottom = corner(2) + (corner(3) - corner(2)) * across.weight[x];
      out[x] = top + (bottom - top) * weight;
    }
  }
}

DCT3D_WIDE void sample_component(const Picture& picture, int index, const Box& region, int size,
                                 float* out) {
  const Component& component = picture.components[index];
  const Box part = region.stretched(1.F / (1 << component.shift_x), 1.F / (1 << component.shift_y));
  const int width = ((picture.width - 1) >> component.shift_x) + 1;
  const int height = ((picture.height - 1) >> component.shift_y) + 1;
  interpolate(component, Taps(part.x, part.width, size, width, component.pixel_stride),
              Taps(part.y, part.height, size, height, 1), size, out);
}

}  // namespace

void sample_luma(const Picture& picture, const Box& region, int size, float* luma) {
  // Green is most of luma, at a third of the reads.
  sample_component(picture, picture.space == ColourSpace::kRgb ? 1 : 0, region, size, luma);
}

DCT3D_WIDE void sample_colour(const Picture& picture, const Box& region, int size, float* luma,
                              float* blue, float* red) {
  const int count = size * size;
  switch (picture.space) {
    case ColourSpace::kGrey:
      sample_component(picture, 0, region, size, luma);
      std::fill_n(blue, count, 0.F);
      std::fill_n(red, count, 0.F);
      break;
    case ColourSpace::kYuv:
      sample_component(picture, 0, region, size, luma);
      sample_component(picture, 1, region, size, blue);
      sample_component(picture, 2, region, size, red);
      for (int i = 0; i < count; ++i) {
        blue[i] -= 128;
        red[i] -= 128;
      }
      break;
    case ColourSpace::kRgb:
      sample_component(picture, 0, region, size, red);
      sample_component(picture, 1, region, size, luma);
      sample_component(picture, 2, region, size, blue);
      for (int i = 0; i < count; ++i) {  // BT.601
        luma[i] += 0.299F * (red[i] - luma[i]) + 0.114F * (blue[i] - luma[i]);
        blue[i] = 0.564F * (blue[i] - luma[i]);
        red[i] = 0.713F * (red[i] - luma[i]);
      }
      break;
  }
  if (picture.limited_range) {
    for (int i = 0; i < count; ++i) {
      luma[i] = std::clamp((luma[i] - 16) * (255.F / 219), 0.F, 255.F);
      blue[i] *= 255.F / 224;
      red[i] *= 255.F / 224;
    }
  }
}

}  // namespace dct3d::tracking
