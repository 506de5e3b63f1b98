// A correlation filter that finds a target's position in a window.
#pragma once

#include <array>
#include <optional>

#include "tracking/channels.h"

namespace dct3d::tracking {

using Features = std::array<Spectrum, kGroups>;

/// The filter is confined to the target but trained on the whole window, so that real background
/// supplies the negative examples. Each frame moves it by one normalised gradient step, so it keeps
/// no samples but the first. That one cannot have drifted, and is rehearsed now and then.
class CorrelationFilter {
 public:
  /// The target's size is in cells.
  CorrelationFilter(float width, float height);

  /// Learns the first window, which has the target in its middle.
  void start(const Features& features, const Map& ownership);

  /// Scores every position of the target's centre: background scores about 0.
  void respond(const Features& features, Map& response) const;

  /// Learns that the target is at `centre` on the map. It learns most where `ownership` is high,
  /// which keeps the background in a box's corners out of the filter.
  void learn(const Features& features, Point centre, const Map& ownership);

  /// For when a detector vouches for later windows.
  void stop_rehearsing() { first_.reset(); }

 private:
  struct Lesson {
    Features features;
    Grid<float, kCells> shares;
  };

  Grid<float, kCells> trust(Point centre, const Map& ownership) const;
  void step(const Features& features, Point centre, const Grid<float, kCells>& shares,
            float retention);

  Features weights_{};
  Grid<float, kCells> support_;
  std::array<float, kCells> label_;
  std::optional<Lesson> first_;
  unsigned lessons_ = 0;
};

}  // namespace dct3d::tracking
