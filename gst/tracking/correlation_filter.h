// A correlation filter that finds a target's position in a window.
#pragma once

#include <array>

#include "tracking/channels.h"

namespace dct3d::tracking {

/// The gradient groups and one of colour.
inline constexpr int kGroups = kGradientGroups + 1;
using Features = std::array<Spectrum, kGroups>;

/// The filter is confined to the target but trained on the whole window, so that real background
/// supplies the negative examples. Each frame moves it by one normalised gradient step, so it keeps
/// no samples.
class CorrelationFilter {
 public:
  /// The target's size is in cells.
  CorrelationFilter(float width, float height);

  /// Scores every position of the target's centre: background scores about 0.
  void respond(const Features& features, Map& response) const;

  /// Learns that the target is at `centre` on the map. It learns most where `ownership` is high,
  /// which keeps the background in a box's corners out of the filter.
  void learn(const Features& features, Point centre, const Map& ownership);

 private:
  Grid<float, kCells> trust(Point centre, const Map& ownership) const;

  Features weights_{};
  Grid<float, kCells> support_;
  std::array<float, kCells> label_;
};

}  // namespace dct3d::tracking
