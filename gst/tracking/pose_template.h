// What a target looks like, and how that changes with its pose.
#pragma once

#include <array>
#include <cstdint>

#include "tracking/channels.h"
#include "tracking/pose.h"

namespace dct3d::tracking {

/// The ways in which a pose can change: shifts in widths and heights, the logarithms of two factors
/// on the width, which the height follows or opposes, and radians.
enum Freedom : uint8_t { kAcross, kDown, kSize, kAspect, kAngle, kFreedoms };
using PoseChange = std::array<float, kFreedoms>;

Pose changed(const Pose& pose, const PoseChange& change);

/// The gradients and colours in a pose's box.
struct PoseView {
  static constexpr int kArea = kPoseCells * kPoseCells;

  PoseView() = default;
  PoseView(const Picture& picture, const Pose& pose);

  std::array<Grid<Lanes, kPoseCells>, kGroups> groups{};
};

/// A mean view, and its slope along each freedom. One view of a target in a nearby pose then tells
/// how far off that pose is, by least squares, as in Lucas and Kanade's method.
class PoseTemplate {
 public:
  struct Fit {
    PoseChange change;  ///< From the view's pose to the target's.
    float match;        ///< The share of the view that the template explains, from 0 to 1.
  };

  PoseTemplate(const Picture& picture, const Pose& pose);

  Fit fit(const PoseView& view) const;

  /// Learns that the target is in `pose`.
  void learn(const Picture& picture, const Pose& pose);

 private:
  using Cells = std::array<float, PoseView::kArea>;

  Cells misfits(const PoseView& view) const;
  Cells weights(const PoseView& view) const;

  PoseView mean_;
  std::array<PoseView, kFreedoms> slopes_;
  Cells usual_misfits_{};
  int next_slope_ = 0;
};

}  // namespace dct3d::tracking
