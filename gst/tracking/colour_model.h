// Colour histograms of a target and its surroundings, which outlast any change of shape.
#pragma once

#include <cstdint>
#include <vector>

#include "tracking/channels.h"

namespace dct3d::tracking {

/// The histogram bin of each sample of a window.
using ColourBins = Grid<uint16_t, kMapSize>;

void to_bins(const ColourWindow& window, ColourBins& bins);

/// For every position of a box of `size` samples, the share of it that has the target's colours.
void share_in_box(const Map& ownership, Point size, Map& response);

/// The colour score of Bertinetto et al.'s Staple.
class ColourModel {
 public:
  /// The target's size is in map samples.
  ColourModel(float width, float height);

  /// The chance that each sample belongs to the target.
  void classify(const ColourBins& bins, Map& ownership) const;

  void learn(const ColourBins& bins, Point centre, float rate);

 private:
  float width_;
  float height_;
  std::vector<float> inside_;
  std::vector<float> outside_;
};

}  // namespace dct3d::tracking
