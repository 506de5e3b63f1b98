// The robust model's long-term memory: 3D-transform memories of a target and of its background.
#pragma once

#include <array>

#include "tracking/appearance.h"
#include "tracking/model.h"

namespace dct3d::tracking {

class Recogniser {
 public:
  Recogniser(const ModelOptions& options, const Picture& picture, const Box& target);

  /// From 0 to 1: above one half where the target's memory explains `box` better than the
  /// background's does.
  float likeness(const Picture& picture, const Box& box) const;

  /// Remembers the target, and one more place beside it as background.
  void remember(const Picture& picture, const Box& target);
  void remember_background(const Picture& picture, const Box& box);

 private:
  /// Four patches of luma, and one for each chroma.
  static constexpr size_t kPatches = 6;
  using View = std::array<Block, kPatches>;

  View view_of(const Picture& picture, const Box& box) const;
  void remember_beside(const Picture& picture, const Box& target);

  AppearanceMemory target_;
  AppearanceMemory background_;
  unsigned lessons_ = 0;
};

}  // namespace dct3d::tracking
