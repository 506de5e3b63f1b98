// One followed object: its model, and the box that is reported for it.
#pragma once

#include <memory>

#include "tracking/model.h"
#include "tracking/pose.h"

namespace dct3d::tracking {

/// Lets a model follow any box. A thin or tiny one holds too little to go by, so the model gets it
/// with some surroundings, and those are taken off again in each estimate. Estimates are upright,
/// however the model has turned its box.
class Target {
 public:
  /// Follows the part of `box` that is in the picture. Throws std::invalid_argument, with the
  /// cause, if there is none or the box is malformed.
  Target(const ModelOptions& options, const Picture& picture, const Box& box);

  const Estimate& estimate() const { return estimate_; }

  /// Other targets hold the boxes in `taken`.
  void update(const Picture& picture, std::span<const Box> taken = {});
  /// As the model's.
  Estimate glance(const Picture& picture, const Box& box);
  void correct(const Picture& picture, const Box& box);
  /// Goes on from `box`.
  void move_to(const Box& box);
  /// Forgets the target's motion, and goes on in pictures resized by these factors.
  void resume(float across, float down);
  bool recognises(const Picture& picture, const Box& box) const;

 private:
  Box widened(const Box& box) const;

  Estimate estimate_;
  Pose pose_;
  Point widening_;
  std::unique_ptr<Model> model_;
};

}  // namespace dct3d::tracking
