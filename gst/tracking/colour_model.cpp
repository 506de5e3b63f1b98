// Colour histograms of a target and its surroundings.
#include "tracking/colour_model.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {
namespace {

constexpr int kLumaBins = 12;
constexpr int kChromaBins = 16;
constexpr int kBins = kLumaBins * kChromaBins * kChromaBins;

/// The samples whose centres a box holds: at least one, and none outside the map.
struct Span {
  int begin;
  int end;

  Span(float centre, float length)
      : begin(std::clamp(static_cast<int>(std::lround(centre - length / 2)), 0, kMapSize - 1)),
        end(std::clamp(static_cast<int>(std::lround(centre + length / 2)), begin + 1, kMapSize)) {}
  int size() const { return end - begin; }
  bool holds(int i) const { return i >= begin && i < end; }
};

int half_of(float length) { return std::max(static_cast<int>(std::lround(length / 2)), 1); }

/// A target has too few samples to fill its bins, so each is shared with the neighbouring colours.
void add_softly(std::vector<float>& histogram, int bin, float weight) {
  constexpr float kToLuma = 0.15F;
  constexpr float kToChroma = 0.05F;
  const int luma = bin % kLumaBins;
  histogram[bin] += weight * (1 - 2 * kToLuma - 4 * kToChroma);
  histogram[luma > 0 ? bin - 1 : bin] += weight * kToLuma;
  histogram[luma < kLumaBins - 1 ? bin + 1 : bin] += weight * kToLuma;
  for (const int stride : {kLumaBins, kLumaBins * kChromaBins}) {
    const int chroma = bin / stride % kChromaBins;
    histogram[chroma > 0 ? bin - stride : bin] += weight * kToChroma;
    histogram[chroma < kChromaBins - 1 ? bin + stride : bin] += weight * kToChroma;
  }
}

}  // namespace

DCT3D_WIDE void to_bins(const ColourWindow& window, ColourBins& bins) {
  // Vivid colours vary most with the light and with the chroma's resolution, so their bins are
  // wider.
  constexpr float kHalfSaturation = 40;
  constexpr float kChromaStep = 5;
  const auto chroma_bin = [](float chroma) {
    // Grey lies in the middle of a bin, so that noise does not split it.
    const auto bin = static_cast<int>(chroma / kChromaStep + (kChromaBins + 1) / 2.F);
    return std::clamp(bin, 0, kChromaBins - 1);
  };
  for (int i = 0; i < kMapSize * kMapSize; ++i) {
    const int luma = static_cast<int>(window.luma.cells[i] * (kLumaBins / 256.F));
    const float blue = window.blue.cells[i];
    const float red = window.red.cells[i];
    const float gain = kHalfSaturation / (kHalfSaturation + std::sqrt(blue * blue + red * red));
    bins.cells[i] =
        (chroma_bin(blue * gain) * kChromaBins + chroma_bin(red * gain)) * kLumaBins + luma;
  }
}

DCT3D_WIDE void share_in_box(const Map& ownership, Point size, Map& response) {
  Grid<float, kMapSize + 1> above{};
  for (int y = 0; y < kMapSize; ++y) {
    for (int x = 0; x < kMapSize; ++x) {
      above[y + 1][x] = above[y][x] + ownership[y][x];
    }
  }
  const int half_width = half_of(size.x);
  const int half_height = half_of(size.y);
  const float gain = 0.25F / (1.F * half_width * half_height);
  for (int y = 0; y < kMapSize; ++y) {
    const float* const top = above[std::max(y - half_height, 0)];
    const float* const bottom = above[std::min(y + half_height, kMapSize)];
    std::array<float, kMapSize + 1> left{};
    for (int x = 0; x < kMapSize; ++x) {
      left[x + 1] = left[x] + (bottom[x] - top[x]);
    }
    for (int x = 0; x < kMapSize; ++x) {
      response[y][x] =
          (left[std::min(x + half_width, kMapSize)] - left[std::max(x - half_width, 0)]) * gain;
    }
  }
}

ColourModel::ColourModel(float width, float height)
    : width_(width), height_(height), inside_(kBins), outside_(kBins) {}

DCT3D_WIDE void ColourModel::classify(const ColourBins& bins, Map& ownership) const {
  // Colours rarer than this count as background.
  constexpr float kRare = 1e-3F;
  for (int i = 0; i < kMapSize * kMapSize; ++i) {
    const float inside = inside_[bins.cells[i]];
    ownership.cells[i] = inside / (inside + outside_[bins.cells[i]] + kRare);
  }
}

DCT3D_WIDE void ColourModel::learn(const ColourBins& bins, Point centre, float rate) {
  for (int bin = 0; bin < kBins; ++bin) {
    // Fading to nothing would pass through denormal numbers, which are slow.
    constexpr float kFloor = 1e-12F;
    inside_[bin] = inside_[bin] * (1 - rate) + kFloor;
    outside_[bin] = outside_[bin] * (1 - rate) + kFloor;
  }
  // A box's rim is as often background as target.
  constexpr float kCore = 0.8F;
  const Span core_x(centre.x, width_ * kCore);
  const Span core_y(centre.y, height_ * kCore);
  const float inside_share = rate / (core_x.size() * core_y.size());
  for (int y = core_y.begin; y < core_y.end; ++y) {
    for (int x = core_x.begin; x < core_x.end; ++x) {
      add_softly(inside_, bins[y][x], inside_share);
    }
  }
  const float margin = (width_ + height_) / 2;
  const Span box_x(centre.x, width_);
  const Span box_y(centre.y, height_);
  const Span near_x(centre.x, width_ + margin);
  const Span near_y(centre.y, height_ + margin);
  const float outside_share =
      rate / std::max(near_x.size() * near_y.size() - box_x.size() * box_y.size(), 1);
  for (int y = near_y.begin; y < near_y.end; ++y) {
    for (int x = near_x.begin; x < near_x.end; ++x) {
      if (!box_y.holds(y) || !box_x.holds(x)) {
        add_softly(outside_, bins[y][x], outside_share);
      }
    }
  }
}

}  // namespace dct3d::tracking
