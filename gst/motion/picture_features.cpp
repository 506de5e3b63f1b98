// Features from a picture's pixels.
#include "motion/picture_features.h"

#include "transforms/butterflies.h"
#include "transforms/scaling.h"

namespace dct3d::motion {
namespace {

using tracking::ColourSpace;
using tracking::Component;
using tracking::Picture;

/// The value type for the butterflies.
struct Row {
  Words words;

  Row operator+(Row other) const { return {words + other.words}; }
  Row operator-(Row other) const { return {words - other.words}; }
  friend Row half(Row row) { return {row.words >> 1}; }
};
using Rows = butterflies::Eight<Row>;

constexpr Transform kTransform = Transform::kLodct;
using Butterfly = std::tuple_element_t<static_cast<size_t>(kTransform), butterflies::Butterflies>;

/// A strip's samples of one component, where they all lie inside the picture. The bytes between
/// them are read too, and so are those after the last.
template <int kStride>
struct Inside {
  const uint8_t* corner;
  ptrdiff_t row_stride;

  Words load(int x, int y) const {
    using Bytes = uint8_t __attribute__((vector_size(16)));
    const uint8_t* first = corner + y * row_stride + x * kStride;
    const auto bytes = [&](int from, size_t count) {
      Bytes result{};
      std::memcpy(&result, first + from, count);
      return result;
    };
    if constexpr (kStride == 1) {
      using Halves = uint64_t __attribute__((vector_size(16)));
      uint64_t eight = 0;
      std::memcpy(&eight, first, sizeof eight);
      return reinterpret_cast<Words>(
          __builtin_shufflevector(reinterpret_cast<Bytes>(Halves{eight, 0}), Bytes{}, 0, 16, 1, 17,
                                  2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
    } else {
      // The second half ends with the last pixel.
      constexpr int kSecond = kBlock * kStride - 16;
      constexpr auto at = [](int i) { return i * kStride + (i < 4 ? 0 : 16 - kSecond); };
      const Bytes spread =
          __builtin_shufflevector(bytes(0, 16), bytes(kSecond, 16), at(0), -1, at(1), -1, at(2), -1,
                                  at(3), -1, at(4), -1, at(5), -1, at(6), -1, at(7), -1);
      return kStride == 2 ? reinterpret_cast<Words>(bytes(0, 16)) & 255
                          : reinterpret_cast<Words>(spread) & 255;
    }
  }
};

/// Calls `use` with an Inside for the strip, after a copy if that crosses an edge.
template <class Use>
void with_samples(const Picture& picture, const Component& component, int strip, int row,
                  Use&& use) {
  const int width = -(-picture.width >> component.shift_x);
  const int height = -(-picture.height >> component.shift_y);
  const int across = kLanes * kBlock >> component.shift_x;
  const int down = kBlock >> component.shift_y;
  const int left = strip * across;
  const int top = row * down;
  const int stride = component.pixel_stride;
  const uint8_t* corner = component.data + top * component.row_stride + left * stride;
  const int spare_columns = width - left - across;
  const int spare_rows = height - top - down;
  if (spare_rows >= down) {
    // The CPU does not foresee so many rows side by side, so this asks for the next ones in order.
    const ptrdiff_t bytes = across * stride * down;
    const uint8_t* next = component.data + (top + down) * component.row_stride + strip * bytes;
    for (ptrdiff_t i = 0; i < bytes; i += 64) {
      __builtin_prefetch(next + i);
    }
  }
  if (spare_columns >= 0 && spare_rows >= 0 && spare_columns + spare_rows > 0) {
    switch (stride) {
      case 2:
        return use(Inside<2>{corner, component.row_stride});
      case 3:
        return use(Inside<3>{corner, component.row_stride});
      case 4:
        return use(Inside<4>{corner, component.row_stride});
      case 1:
        return use(Inside<1>{corner, component.row_stride});
    }
  }
  uint8_t copy[kBlock][kLanes * kBlock];
  const int present = std::min(across, width - left);
  for (int y = 0; y < down; y++) {
    const uint8_t* line = corner + std::min(y, height - top - 1) * component.row_stride;
    for (int x = 0; x < present; x++) {
      copy[y][x] = line[x * stride];
    }
    std::fill(copy[y] + present, copy[y] + across, line[(present - 1) * stride]);
  }
  use(Inside<1>{copy[0], sizeof copy[0]});
}

Rows transposed(Rows rows) {
  // Three perfect shuffles make a transposition.
#pragma GCC unroll 3
  for (int round = 0; round < 3; round++) {
    const Rows before = rows;
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
      const Words a = before[i].words, b = before[i + 4].words;
      rows[2 * i].words = __builtin_shufflevector(a, b, 0, 8, 1, 9, 2, 10, 3, 11);
      rows[2 * i + 1].words = __builtin_shufflevector(a, b, 4, 12, 5, 13, 6, 14, 7, 15);
    }
  }
  return rows;
}

using Scales = std::array<float, kFrequencies.size()>;

/// Sets the features that have a frequency. The compiler drops the butterflies' other outputs.
void transform_strip(const auto& samples, const Scales& scales, Strip& strip) {
  std::array<Rows, 3> by_v;
  for (int block = 0; block < kLanes; block++) {
    Rows rows;
#pragma GCC unroll 8
    for (int y = 0; y < kBlock; y++) {
      rows[y].words = samples.load(block * kBlock, y);
    }
    rows = Butterfly::forward(rows);
    by_v[0][block] = rows[0], by_v[1][block] = rows[1], by_v[2][block] = rows[2];
  }
  const std::array<Rows, 3> by_vu = {Butterfly::forward(transposed(by_v[0])),
                                     Butterfly::forward(transposed(by_v[1])),
                                     Butterfly::forward(transposed(by_v[2]))};
#pragma GCC unroll 6
  for (size_t i = 0; i < scales.size(); i++) {
    strip.features[i] = to_lanes(by_vu[kFrequencies[i].v][kFrequencies[i].u].words) * scales[i];
  }
}

/// Sums each block of `kAcross` x `down` samples, from column `x` on.
template <int kAcross>
Words block_sums(const auto& samples, int x, int down) {
  if constexpr (kAcross == 1) {
    Words sums{};
    for (int y = 0; y < down; y += 2) {
      sums += samples.load(x, y) + samples.load(x, y + 1);
    }
    return sums;
  } else {
    const Words a = block_sums<kAcross / 2>(samples, x, down);
    const Words b = block_sums<kAcross / 2>(samples, x + kLanes * kAcross / 2, down);
    return __builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14) +
           __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
  }
}

Lanes block_means(const Picture& picture, const Component& component, int strip, int row) {
  const int across = kBlock >> component.shift_x;
  const int down = kBlock >> component.shift_y;
  Words sums{};
  with_samples(picture, component, strip, row, [&](const auto& samples) {
    sums = across == 8   ? block_sums<8>(samples, 0, down)
           : across == 4 ? block_sums<4>(samples, 0, down)
                         : block_sums<2>(samples, 0, down);
  });
  return to_lanes(sums) * (1.F / static_cast<float>(across * down));
}

DCT3D_WIDE void read_row(const Picture& picture, const Scales& scales, int row, Strip* strips,
                         int count) {
  const bool rgb = picture.space == ColourSpace::kRgb;
  for (int i = 0; i < count; i++) {
    Strip& strip = strips[i];
    // Green stands in for the detail of luma.
    with_samples(picture, picture.components[rgb ? 1 : 0], i, row,
                 [&](const auto& samples) { transform_strip(samples, scales, strip); });
    Lanes colour[2] = {};
    for (int c = 0; c < 2 && picture.space != ColourSpace::kGrey; c++) {
      colour[c] = block_means(picture, picture.components[rgb ? 2 - 2 * c : 1 + c], i, row) -
                  (rgb ? 0.F : 128.F);
    }
    if (rgb) {
      strip[kLuma] = 0.299F * colour[1] + 0.587F * strip[kLuma] + 0.114F * colour[0];
      colour[0] = 0.564F * (colour[0] - strip[kLuma]);
      colour[1] = 0.713F * (colour[1] - strip[kLuma]);
    } else if (picture.limited_range) {
      strip[kLuma] -= 16;
    }
    strip[kBlue] = colour[0];
    strip[kRed] = colour[1];
  }
}

}  // namespace

void read_features(const Picture& picture, Features& features) {
  const std::array<double, 8>& norms = scaling(kTransform).forward;
  Scales scales{};
  std::ranges::transform(kFrequencies, scales.begin(), [&](Frequency frequency) {
    return static_cast<float>(norms[frequency.u] * norms[frequency.v] / kBlock);
  });
  features.resize({picture.width, picture.height});
  features.transform = kTransform;
  std::ranges::fill(features.changed, 1);
  const Raster& raster = features.raster;
  for (int row = 0; row < raster.rows(); row++) {
    read_row(picture, scales, row, &features.strips[raster.strip_at(0, row)],
             raster.strips_in_row());
  }
}

}  // namespace dct3d::motion
