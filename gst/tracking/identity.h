// Knows a detected object again, by a 3D-transform memory of its colours from top to bottom.
#pragma once

#include <array>

#include "tracking/appearance.h"
#include "tracking/model.h"

namespace dct3d::tracking {

/// A patch of luma and two of chroma. Each row is a band of the box with its values in rising
/// order, so neither a stride, a turn nor a detector's loose box changes it much.
using Signature = std::array<Patch, 3>;

Signature signature_of(const Picture& picture, const Box& box);

/// Most views of an object are so much like it, and few of others.
inline constexpr float kAlike = 0.5F;

class Identity {
 public:
  Identity(const ModelOptions& options, const Signature& first);

  /// From 0 to 1. With `lenient`, an object that keeps changing is allowed to have changed again.
  float likeness(const Signature& signature, bool lenient) const;
  void remember(const Signature& signature);

 private:
  using View = std::array<Block, std::tuple_size_v<Signature>>;

  View view_of(const Signature& signature) const;

  AppearanceMemory memory_;
  float usual_error_ = 0;  // Of its own new views.
};

}  // namespace dct3d::tracking
