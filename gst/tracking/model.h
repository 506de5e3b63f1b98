// What the tracker asks of a model that follows one target.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "dct3d/transform.h"
#include "tracking/picture.h"

namespace dct3d::tracking {

enum class ModelKind : uint8_t { kRobust, kClassic };

struct ModelOptions {
  ModelKind kind = ModelKind::kRobust;
  Transform transform = Transform::kMrdct;
  Backend backend = Backend::kAuto;
  /// Only the benchmark turns this off, to show what the robust model owes to its memory.
  bool use_memory = true;
};

/// Below this confidence the robust model does not learn, and the overlay marks the box.
inline constexpr float kUnsureBelow = 0.5F;

struct Estimate {
  Box box;
  float confidence = 1;  ///< From 0 to 1.
  bool lost = false;
};

/// The shortest side, in pixels, of a box that a model is given.
inline constexpr float kMinSide = 8;

/// `box` with its centre in the picture.
inline Box kept_in(const Picture& picture, const Box& box) {
  const Point centre = box.centre();
  return box.moved_to({std::clamp<float>(centre.x, 0, picture.width),
                       std::clamp<float>(centre.y, 0, picture.height)});
}

/// `box` scaled by `factor`, unless that takes it further below kMinSide or past the picture.
inline Box resized_in(const Picture& picture, const Box& box, float factor) {
  const Box resized = box.scaled(factor);
  const bool allowed = factor < 1
                           ? std::sqrt(resized.area()) >= kMinSide
                           : resized.width <= picture.width && resized.height <= picture.height;
  return allowed ? resized : box;
}

class Model {
 public:
  virtual ~Model() = default;

  /// Looks for the target in the next picture. Other targets hold the boxes in `taken`.
  virtual Estimate update(const Picture& picture, std::span<const Box> taken) = 0;

  /// By which the box of the last update is turned, as in a Pose. A correction sets it upright.
  virtual float angle() const { return 0; }

  /// Looks for the target close to `box`, and learns nothing: a detector will soon correct it.
  virtual Estimate glance(const Picture& picture, const Box& box) = 0;

  /// Learns that the target is in `box`, and goes on from there.
  virtual void correct(const Picture& picture, const Box& box) = 0;

  /// Goes on from `box`, after a seek or a change of the picture's size.
  virtual void resume_at(const Box& box) = 0;

  /// Whether `box` holds this model's target.
  virtual bool recognises(const Picture& picture, const Box& box) const = 0;
};

}  // namespace dct3d::tracking
