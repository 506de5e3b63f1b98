// The 3D-transform appearance memory of Li et al. (2013), on 8x8x8 cubes.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "transforms/kernels.h"

namespace dct3d::tracking {

/// 8x8 samples at [8 y + x].
using Patch = std::array<float, 64>;

/// Gives samples zero mean and unit length, so that brightness and contrast do not matter.
void normalise(std::span<Patch> patches);

/// Remembers views of something, each a fixed number of patches with a total length near 1.
///
/// A view is judged by stacking it behind the seven nearest memories, and dropping the cube's high
/// frequencies: one that belongs with them comes back almost unchanged.
class AppearanceMemory {
 public:
  /// Past `capacity` views the oldest goes, but never one of the first `kept`.
  AppearanceMemory(Transform transform, Backend backend, size_t patches, size_t capacity,
                   size_t kept = 0);

  /// The 2D transforms. Memories keep theirs, so only the time axis is computed again.
  void transform(std::span<const Patch> patches, std::span<Block> blocks) const;

  void remember(std::span<const Block> view);

  /// The squared reconstruction error: 0 for a smooth view that was seen often.
  float error(std::span<const Block> view) const;

  size_t size() const { return blocks_.size() / patches_; }

 private:
  static constexpr size_t kDepth = 8;

  size_t nearest(std::span<const Block> view, std::array<size_t, kDepth - 1>& views) const;
  Block smooth_in_time(const BlockList& stack, size_t depth) const;
  float error_in_space(const Block& original, const Block& smooth) const;

  const Kernels* kernels_;
  Patch forward_scale_;
  Patch inverse_scale_;
  std::array<float, kDepth> time_scale_;
  size_t patches_;
  size_t capacity_;
  size_t kept_;
  size_t oldest_;
  std::vector<Block> blocks_;
};

}  // namespace dct3d::tracking
