// The features of the region in which the robust model looks for its target.
#include "tracking/search_window.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dct3d::tracking {
namespace {

using Weights = std::array<float, kCells>;

/// A raised cosine over `rise` cells at each end.
Weights tukey_window(float rise) {
  Weights weights;
  for (int i = 0; i < kCells; ++i) {
    const float from_edge = std::min(i, kCells - 1 - i) + 0.5F;
    weights[i] = (1 - std::cos(std::numbers::pi_v<float> * std::min(from_edge / rise, 1.F))) / 2;
  }
  return weights;
}

DCT3D_WIDE void centre_and_fade(Channels& channels, const Weights& weights) {
  Lanes mean{};
  for (const Lanes& cell : channels.cells) {
    mean += cell;
  }
  mean *= 1.F / (kCells * kCells);
  for (int y = 0; y < kCells; ++y) {
    for (int x = 0; x < kCells; ++x) {
      channels[y][x] = (channels[y][x] - mean) * (weights[x] * weights[y]);
    }
  }
}

}  // namespace

void SearchWindow::capture(const Picture& picture, const Box& region, Taper taper) {
  using Gradients = GradientHistograms<kCells>;
  static const Weights kFull = tukey_window(kCells / 2.F);
  static const Weights kRim = tukey_window(kCells / 10.F);

  region_ = {region, picture.angle};
  sample_luma(picture, Gradients::region_for(region), Gradients::kSamples, luma_[0]);
  Gradients::compute(luma_, channels_.data());
  colours_.sample(picture, region);
  name_colours(colours_, channels_.back());
  to_bins(colours_, bins_);
  for (int group = 0; group < kGroups; ++group) {
    centre_and_fade(channels_[group], taper == Taper::kFull ? kFull : kRim);
    to_spectrum(channels_[group], features_[group]);
  }
}

Point SearchWindow::to_map(Point pixel) const {
  const auto& [box, angle] = region_;
  const Point offset = turned({pixel.x - box.centre().x, pixel.y - box.centre().y}, -angle);
  return {kCells + offset.x / box.width * kMapSize, kCells + offset.y / box.height * kMapSize};
}

Box SearchWindow::to_map(const Box& box) const {
  return box.stretched(kMapSize / region_.box.width, kMapSize / region_.box.height)
      .moved_to(to_map(box.centre()));
}

Point SearchWindow::to_picture(Point sample) const {
  return region_.shifted({sample.x / kMapSize - 0.5F, sample.y / kMapSize - 0.5F}).box.centre();
}

}  // namespace dct3d::tracking
