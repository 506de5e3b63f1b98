// The 3D-transform appearance memory.
#include "tracking/appearance.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "tracking/lanes.h"
#include "transforms/scaling.h"

namespace dct3d::tracking {
namespace {

/// What a sample of 1 becomes at the kernels' input, which ends at 1023.
constexpr float kSampleUnit = 1023;
/// What a normalised coefficient of 1 is stored as. Eight of them sum to well within 16 bits.
constexpr float kCoefficientUnit = 2048;

/// Kept are spatial frequencies whose sum is below the first, and temporal ones below the second.
/// A narrower spatial band would favour blank candidates over any textured target.
constexpr size_t kSpaceBand = 12;
constexpr size_t kTimeBand = 1;

int16_t rounded(float value) { return static_cast<int16_t>(value + std::copysign(0.5F, value)); }

int squared_distance(const Block& a, const Block& b) {
  int total = 0;
  for (size_t i = 0; i < a.size(); ++i) {
    const auto difference = static_cast<int16_t>(a[i] - b[i]);
    total += difference * difference;
  }
  return total;
}

/// The share of slice `t` in the last of `depth` slices, after a low-pass by the exact DCT.
float exact_share(size_t t, size_t depth) {
  float share = 1;
  for (size_t w = 1; w < std::min(kTimeBand, depth); ++w) {
    const float frequency = std::numbers::pi_v<float> * w / depth;
    share += 2 * std::cos(frequency * (t + 0.5F)) * std::cos(frequency * (depth - 0.5F));
  }
  return share / depth;
}

}  // namespace

DCT3D_WIDE void normalise(std::span<Patch> patches) {
  const float count = 64.F * patches.size();
  const auto total_of = [&](auto term) {
    Patch totals{};
    for (const Patch& patch : patches) {
      for (size_t i = 0; i < patch.size(); ++i) {
        totals[i] += term(patch[i]);
      }
    }
    return std::accumulate(totals.begin(), totals.end(), 0.F);
  };
  const float mean = total_of([](float value) { return value; }) / count;
  // One grey level of noise keeps a flat patch flat.
  const float energy = total_of([&](float value) { return (value - mean) * (value - mean); });
  const float gain = 1 / std::sqrt(energy + count);
  for (Patch& patch : patches) {
    for (float& value : patch) {
      value = (value - mean) * gain;
    }
  }
}

AppearanceMemory::AppearanceMemory(Transform transform, Backend backend, size_t patches,
                                   size_t capacity, size_t kept)
    : kernels_(&kernels(transform, backend)),
      patches_(patches),
      capacity_(capacity),
      kept_(kept),
      oldest_(kept) {
  const Scaling& axis = scaling(transform);
  for (size_t i = 0; i < forward_scale_.size(); ++i) {
    // The forward kernel halves.
    forward_scale_[i] =
        axis.forward[i / 8] * axis.forward[i % 8] * 2 * kCoefficientUnit / kSampleUnit;
    inverse_scale_[i] = axis.inverse[i / 8] * axis.inverse[i % 8];
  }
  for (size_t w = 0; w < kDepth; ++w) {
    time_scale_[w] = axis.forward[w] * axis.inverse[w];
  }
  blocks_.reserve(capacity * patches);
}

DCT3D_WIDE void AppearanceMemory::transform(std::span<const Patch> patches,
                                            std::span<Block> blocks) const {
  for (size_t p = 0; p < patches.size(); ++p) {
    Block* const block = &blocks[p];
    for (size_t i = 0; i < block->size(); ++i) {
      (*block)[i] = rounded(patches[p][i] * kSampleUnit);
    }
    kernels_->forward_space(&block, 1);
    for (size_t i = 0; i < block->size(); ++i) {
      (*block)[i] = rounded((*block)[i] * forward_scale_[i]);
    }
  }
}

void AppearanceMemory::remember(std::span<const Block> view) {
  if (size() < capacity_) {
    blocks_.insert(blocks_.end(), view.begin(), view.end());
    return;
  }
  std::ranges::copy(view, &blocks_[oldest_ * patches_]);
  oldest_ = oldest_ + 1 < capacity_ ? oldest_ + 1 : kept_;
}

/// Lists the nearest memories, nearest first, and returns how many there are.
size_t AppearanceMemory::nearest(std::span<const Block> view,
                                 std::array<size_t, kDepth - 1>& views) const {
  std::array<int, kDepth - 1> distances;
  distances.fill(std::numeric_limits<int>::max());
  const size_t count = size();
  for (size_t candidate = 0; candidate < count; ++candidate) {
    int distance = 0;
    for (size_t p = 0; p < patches_; ++p) {
      distance += squared_distance(view[p], blocks_[candidate * patches_ + p]);
    }
    if (distance >= distances.back()) {
      continue;
    }
    size_t rank = distances.size() - 1;
    for (; rank > 0 && distance < distances[rank - 1]; --rank) {
      distances[rank] = distances[rank - 1];
      views[rank] = views[rank - 1];
    }
    distances[rank] = distance;
    views[rank] = candidate;
  }
  return std::min(count, views.size());
}

/// The last slice of the stack, without the high temporal frequencies.
Block AppearanceMemory::smooth_in_time(const BlockList& stack, size_t depth) const {
  if (depth < kDepth) {
    // The approximations exist at length 8 only.
    Patch total{};
    for (size_t t = 0; t < depth; ++t) {
      const float share = exact_share(t, depth);
      for (size_t i = 0; i < total.size(); ++i) {
        total[i] += (*stack[t])[i] * share;
      }
    }
    Block last;
    std::ranges::transform(total, last.begin(), rounded);
    return last;
  }
  static constexpr Block kDropped{};
  Cube planes;
  kernels_->forward_across(stack, planes);
  BlockList kept;
  kept.fill(&kDropped);
  for (size_t w = 0; w < kTimeBand; ++w) {
    for (int16_t& value : planes[w]) {
      value = rounded(value * time_scale_[w]);
    }
    kept[w] = &planes[w];
  }
  Cube slices;
  kernels_->inverse_across(kept, slices);
  return slices.back();
}

/// Drops the high spatial frequencies of `smooth`, and measures the difference in samples.
float AppearanceMemory::error_in_space(const Block& original, const Block& smooth) const {
  Block difference;
  for (size_t i = 0; i < difference.size(); ++i) {
    const int kept = i / 8 + i % 8 < kSpaceBand ? smooth[i] : 0;
    difference[i] = rounded((original[i] - kept) * inverse_scale_[i]);
  }
  Block* const block = &difference;
  kernels_->inverse_space(&block, &block, 1);
  return squared_distance(difference, {}) / (kCoefficientUnit * kCoefficientUnit);
}

DCT3D_WIDE float AppearanceMemory::error(std::span<const Block> view) const {
  std::array<size_t, kDepth - 1> views{};
  const size_t count = nearest(view, views);
  float total = 0;
  for (size_t p = 0; p < patches_; ++p) {
    BlockList stack{};
    for (size_t t = 0; t < count; ++t) {
      stack[t] = &blocks_[views[count - 1 - t] * patches_ + p];
    }
    stack[count] = &view[p];
    total += error_in_space(view[p], smooth_in_time(stack, count + 1));
  }
  return total;
}

}  // namespace dct3d::tracking
