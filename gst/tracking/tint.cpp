// The colour of a whole picture.
#include "tracking/tint.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {

Tint::Tint(const Picture& picture) {
  constexpr int kSide = 16;
  constexpr int kCount = kSide * kSide;
  ColourPatch<kSide> samples;
  samples.sample(picture.turned(0), picture.bounds());
  for (int i = 0; i < kCount; ++i) {
    mean_ = {mean_.x + samples.blue.cells[i] / kCount, mean_.y + samples.red.cells[i] / kCount};
  }
  for (int i = 0; i < kCount; ++i) {
    const float blue = samples.blue.cells[i] - mean_.x;
    const float red = samples.red.cells[i] - mean_.y;
    variety_ += std::sqrt(blue * blue + red * red) / kCount;
  }
}

bool Tint::differs_from(const Tint& other) const {
  // In levels of chroma.
  constexpr float kNoise = 1;
  constexpr float kCast = 12;
  constexpr float kFading = 3;
  const auto [least, most] = std::minmax(variety_, other.variety_);
  return most > kFading * least + kNoise ||
         std::hypot(mean_.x - other.mean_.x, mean_.y - other.mean_.y) > kCast;
}

}  // namespace dct3d::tracking
