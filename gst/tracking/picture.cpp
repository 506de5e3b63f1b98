// Resampling of a picture's regions.
#include "tracking/picture.h"

#include <algorithm>
#include <cmath>

#include "tracking/pose.h"

namespace dct3d::tracking {
namespace {

/// The distance between the two pixels behind a value, for values that are `step` pixels apart:
/// neighbours when enlarging. When reducing they move apart, to cover the value's footprint.
int gap_for(float step) { return std::max(static_cast<int>(step + 1) / 2, 1); }

/// The four pixels behind a value. Their scattered reads have loops of their own, so that the
/// arithmetic is vectorised.
struct Corners {
  uint32_t bytes;

  static Corners of(uint32_t top_left, uint32_t top_right, uint32_t bottom_left,
                    uint32_t bottom_right) {
    return {top_left | top_right << 8 | bottom_left << 16 | bottom_right << 24};
  }

  float blend(float rightwards, float downwards) const {
    const auto corner = [&](int i) -> float { return static_cast<int>(bytes >> 8 * i & 255); };
    const float top = corner(0) + (corner(1) - corner(0)) * rightwards;
    const float bottom = corner(2) + (corner(3) - corner(2)) * rightwards;
    return top + (bottom - top) * downwards;
  }
};

/// The two source positions behind each output position along one axis.
struct Taps {
  std::array<int, kMaxPatchSize> first;
  std::array<int, kMaxPatchSize> second;
  std::array<float, kMaxPatchSize> weight;  ///< Of the second.

  Taps(float start, float length, int size, int limit, int stride) {
    const float step = length / size;
    const int gap = gap_for(step);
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
    const uint8_t* const upper = row(down.first[y]);
    const uint8_t* const lower = row(down.second[y]);
    std::array<Corners, kMaxPatchSize> corners;
    for (int x = 0; x < size; ++x) {
      const int left = across.first[x];
      const int right = across.second[x];
      corners[x] = Corners::of(upper[left], upper[right], lower[left], lower[right]);
    }
    const float weight = down.weight[y];
    for (int x = 0; x < size; ++x) {
      out[x] = corners[x].blend(across.weight[x], weight);
    }
  }
}

/// One coordinate of a turned region's values, which changes along both their rows and columns.
class Slant {
 public:
  const int gap;

  Slant(float centre, float per_column, float per_row, int size, int limit)
      : gap(std::min(gap_for(std::hypot(per_column, per_row)), limit - 1)),
        per_column_(per_column),
        per_row_(per_row),
        origin_(centre - gap / 2.F - (size - 1) / 2.F * (per_column + per_row)),
        last_(limit - 1 - gap) {}

  /// For each value of a row, the first pixel and the second one's weight.
  void locate(int y, int size, int* __restrict first, float* __restrict weight) const {
    const float start = origin_ + y * per_row_;
    const float inset = (gap - 1) / 2.F;
    const float gain = 1.F / std::max(gap, 1);
    for (int x = 0; x < size; ++x) {
      const float position = std::min(std::max(0.F, start + x * per_column_), last_ + 1.F);
      first[x] = std::min(static_cast<int>(position), last_);
      weight[x] = (position - first[x] + inset) * gain;
    }
  }

 private:
  float per_column_;
  float per_row_;
  float origin_;
  int last_;  ///< Of the first of two pixels.
};

void interpolate(const Component& component, const Slant across, const Slant down, int size,
                 float* out) {
  const ptrdiff_t right = across.gap * component.pixel_stride;
  const ptrdiff_t below = down.gap * component.row_stride;
  for (int y = 0; y < size; ++y, out += size) {
    std::array<int, kMaxPatchSize> columns;
    std::array<int, kMaxPatchSize> rows;
    std::array<float, kMaxPatchSize> rightwards;
    std::array<float, kMaxPatchSize> downwards;
    across.locate(y, size, columns.data(), rightwards.data());
    down.locate(y, size, rows.data(), downwards.data());
    std::array<Corners, kMaxPatchSize> corners;
    for (int x = 0; x < size; ++x) {
      const uint8_t* const at =
          component.data + rows[x] * component.row_stride + columns[x] * component.pixel_stride;
      corners[x] = Corners::of(at[0], at[right], at[below], at[below + right]);
    }
    for (int x = 0; x < size; ++x) {
      out[x] = corners[x].blend(rightwards[x], downwards[x]);
    }
  }
}

DCT3D_WIDE void sample_component(const Picture& picture, int index, const Box& region, int size,
                                 float* out) {
  const Component& component = picture.components[index];
  const Point scale = {1.F / (1 << component.shift_x), 1.F / (1 << component.shift_y)};
  const Box part = region.stretched(scale.x, scale.y);
  const int width = ((picture.width - 1) >> component.shift_x) + 1;
  const int height = ((picture.height - 1) >> component.shift_y) + 1;
  if (picture.angle == 0) {
    interpolate(component, Taps(part.x, part.width, size, width, component.pixel_stride),
                Taps(part.y, part.height, size, height, 1), size, out);
    return;
  }
  const Point column = turned({region.width / size, 0}, picture.angle);
  const Point row = turned({0, region.height / size}, picture.angle);
  interpolate(component, Slant(part.centre().x, column.x * scale.x, row.x * scale.x, size, width),
              Slant(part.centre().y, column.y * scale.y, row.y * scale.y, size, height), size, out);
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
