// Resampling of a picture's regions.
#include "tracking/picture.h"

#include <algorithm>
#include <cmath>
#include <utility>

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
    const int gap = std::max(static_cast<int>(step / 2 + 0.5F), 1);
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

template <class Sample>
void interpolate(const Sample* data, ptrdiff_t row_stride, const Taps& across, const Taps& down,
                 int size, float* out) {
  struct Line {
    int row = -1;
    std::array<float, kMaxPatchSize> values;
  };
  const auto load = [&](Line& line, int row) {
    if (std::exchange(line.row, row) == row) {
      return;
    }
    // The scattered reads have a loop of their own, so that the arithmetic is vectorised.
    const Sample* const source = data + row * row_stride;
    std::array<Sample, kMaxPatchSize> left;
    std::array<Sample, kMaxPatchSize> right;
    for (int x = 0; x < size; ++x) {
      left[x] = source[across.first[x]];
      right[x] = source[across.second[x]];
    }
    for (int x = 0; x < size; ++x) {
      line.values[x] = left[x] + (right[x] - left[x]) * across.weight[x];
    }
  };

  std::array<Line, 2> lines;
  Line* upper = &lines[0];
  Line* lower = &lines[1];
  for (int y = 0; y < size; ++y, out += size) {
    if (lower->row == down.first[y]) {
      std::swap(upper, lower);
    }
    load(*upper, down.first[y]);
    load(*lower, down.second[y]);
    const float weight = down.weight[y];
    for (int x = 0; x < size; ++x) {
      out[x] = upper->values[x] + (lower->values[x] - upper->values[x]) * weight;
    }
  }
}

DCT3D_WIDE void sample_component(const Picture& picture, int index, const Box& region, int size,
                                 float* out) {
  const Component& component = picture.components[index];
  const Box part = region.stretched(1.F / (1 << component.shift_x), 1.F / (1 << component.shift_y));
  const int width = ((picture.width - 1) >> component.shift_x) + 1;
  const int height = ((picture.height - 1) >> component.shift_y) + 1;
  interpolate(component.data, component.row_stride,
              Taps(part.x, part.width, size, width, component.pixel_stride),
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
}

DCT3D_WIDE void resample(const float* source, int source_size, const Box& region, int size,
                         float* out) {
  interpolate(source, source_size, Taps(region.x, region.width, size, source_size, 1),
              Taps(region.y, region.height, size, source_size, 1), size, out);
}

}  // namespace dct3d::tracking
