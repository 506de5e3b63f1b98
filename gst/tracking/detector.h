// What upstream's detector says, and what its habits tell about how to take that.
#pragma once

#include <cstddef>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tracking/identity.h"

namespace dct3d::tracking {

struct Detection {
  Box box;
  std::string label;
  float confidence = 1;  ///< From 0 to 1.
  /// A region of motion, which may hold several objects or a part of one.
  bool is_motion = false;

  // Detector::read() fills in the rest.
  /// From 0 to 1: how much it counts, where one of the detector's usual confidence counts in full.
  float weight = 1;
  bool is_cut = false;  ///< Whether it touches the picture's edge.
  Signature signature{};
};

/// `detection` with what the picture says about its box.
Detection described(const Picture& picture, Detection detection);

/// Past this many detections in a frame, the least confident are ignored.
inline constexpr size_t kMaxDetections = 2 * kMaxTargets;

/// Metas do not say on which frames a detector ran, nor what confidence is high for it. This learns
/// both from what comes.
class Detector {
 public:
  /// Takes each frame's detections. Returns them cut to the picture, the most confident first, and
  /// without those that repeat another.
  std::vector<Detection> read(const Picture& picture, std::span<const Detection> detections);

  /// Whether the detector looked at this frame, or is overdue. A target that it does not name then
  /// is one that it does not see.
  bool has_looked() const;
  /// The usual number of frames from one look to the next, once there have been two.
  std::optional<unsigned> period() const { return period_; }

 private:
  void learn_period(bool from_motion);
  void weigh(std::span<Detection> detections);

  std::optional<unsigned> silence_;  // Frames since the last detection.
  std::deque<unsigned> gaps_;
  std::optional<unsigned> period_;
  /// The latest detections' doubts: 1 less their confidence. A stream's first have few beside them
  /// to go by, so it begins with some middling ones.
  std::deque<float> doubts_ = std::deque<float>(8, 0.2F);
};

}  // namespace dct3d::tracking
