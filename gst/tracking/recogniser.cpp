// The robust model's long-term memory.
#include "tracking/recogniser.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {
namespace {

constexpr size_t kRemembered = 128;
/// The first views are the only ones that cannot have drifted, so they are never forgotten.
constexpr size_t kKept = 16;

constexpr int kViewSize = 32;
using Samples = Grid<float, kViewSize>;

/// Averages a square of 8 * kStep samples down to a patch.
template <int kStep>
Patch reduced(const Samples& samples, int left, int top) {
  Patch patch;
  for (int y = 0; y < 8; ++y) {
    std::array<float, 8 * kStep> columns{};
    for (int row = 0; row < kStep; ++row) {
      for (int x = 0; x < 8 * kStep; ++x) {
        columns[x] += samples[top + y * kStep + row][left + x];
      }
    }
    for (int x = 0; x < 8; ++x) {
      float total = 0;
      for (int column = 0; column < kStep; ++column) {
        total += columns[x * kStep + column];
      }
      patch[8 * y + x] = total / (kStep * kStep);
    }
  }
  return patch;
}

/// Chroma keeps its mean, which is the colour. Dull colours stay weak.
void scale_chroma(std::span<Patch> patches) {
  constexpr float kLength = 0.7F;
  constexpr float kDull = 10;
  float energy = 64 * kDull * kDull;
  for (const Patch& patch : patches) {
    for (const float value : patch) {
      energy += value * value;
    }
  }
  const float gain = kLength / std::sqrt(energy);
  for (Patch& patch : patches) {
    for (float& value : patch) {
      value *= gain;
    }
  }
}

}  // namespace

Recogniser::Recogniser(const ModelOptions& options, const Picture& picture, const Box& target)
    : target_(options.transform, options.backend, kPatches, kRemembered, kKept),
      background_(options.transform, options.backend, kPatches, kRemembered) {
  // Both stacks start full, so that their errors can be compared.
  while (target_.size() < 7) {
    remember(picture, target);
  }
}

Recogniser::View Recogniser::view_of(const Picture& picture, const Box& box) const {
  constexpr int kHalf = kViewSize / 2;
  ColourPatch<kViewSize> samples;
  samples.sample(picture, box);
  std::array<Patch, kPatches> patches = {
      reduced<2>(samples.luma, 0, 0),     reduced<2>(samples.luma, kHalf, 0),
      reduced<2>(samples.luma, 0, kHalf), reduced<2>(samples.luma, kHalf, kHalf),
      reduced<4>(samples.blue, 0, 0),     reduced<4>(samples.red, 0, 0)};
  normalise(std::span(patches).first(4));
  scale_chroma(std::span(patches).last(2));
  View view;
  target_.transform(patches, view);
  return view;
}

float Recogniser::likeness(const Picture& picture, const Box& box) const {
  constexpr float kRounding = 1e-4F;
  const View view = view_of(picture, box);
  const float as_background = background_.error(view);
  return as_background / (as_background + target_.error(view) + kRounding);
}

void Recogniser::remember(const Picture& picture, const Box& target) {
  // Neighbouring frames are much alike: every second one makes the memory twice as long.
  if (lessons_ % 2 == 0) {
    target_.remember(view_of(picture, target));
  }
  remember_beside(picture, target);
  ++lessons_;
}

void Recogniser::remember_beside(const Picture& picture, const Box& target) {
  constexpr float kDistance = 0.8F;
  const Point way = direction(lessons_);
  const float reach = kDistance / std::max(std::abs(way.x), std::abs(way.y));
  remember_background(
      picture, target.shifted({way.x * reach * target.width, way.y * reach * target.height}));
}

void Recogniser::remember_background(const Picture& picture, const Box& box) {
  background_.remember(view_of(picture, box));
}

}  // namespace dct3d::tracking
