// What the edge of a blob tells.
#include "motion/outline.h"

#include <cmath>

namespace dct3d::motion {
namespace {

constexpr float kInset = 6;
constexpr float kGhostContrast = 1.3F;

float seen(const Features& features, int feature, int column, int row) {
  return features.strips[features.raster.strip_at(column, row)][feature][column % kLanes];
}

/// How far the change in a side's blocks leans inwards. An edge that covers a share f of a block
/// gives a first coefficient of about 1.4 (1 - f) times the change of its level.
class Lean {
 public:
  void add(float level, float inwards) {
    product_ += level * inwards;
    energy_ += level * level;
  }
  float pixels() const { return std::clamp(kInset * product_ / energy_, 0.F, kInset); }

 private:
  float product_ = 0;
  float energy_ = 1;
};

}  // namespace

Box fitted_box(const Blob& blob, const Features& features, const Background& background) {
  Lean left, top, right, bottom;
  const auto add = [&](Lean& lean, Feature slope, float sign, int column, int row) {
    const auto change = [&](int feature) {
      return seen(features, feature, column, row) - background.expected(feature, column, row);
    };
    lean.add(change(kLuma), sign * change(slope));
  };
  for (const Run& run : blob.runs) {
    if (run.begin == blob.left) {
      add(left, kAcross, -1, run.begin, run.row);
    }
    if (run.end == blob.right) {
      add(right, kAcross, 1, run.end - 1, run.row);
    }
    for (int column = run.begin; column < run.end && run.row == blob.top; column++) {
      add(top, kDown, -1, column, run.row);
    }
    for (int column = run.begin; column < run.end && run.row == blob.bottom - 1; column++) {
      add(bottom, kDown, 1, column, run.row);
    }
  }
  const float x = static_cast<float>(blob.left * kBlock) + left.pixels();
  const float y = static_cast<float>(blob.top * kBlock) + top.pixels();
  return {x, y, static_cast<float>(blob.right * kBlock) - right.pixels() - x,
          static_cast<float>(blob.bottom * kBlock) - bottom.pixels() - y};
}

bool is_ghost(const Blob& blob, const BlockSet& marked, const Features& features,
              const Background& background) {
  const Raster& raster = features.raster;
  float in_frame = 0;
  float in_background = 0;
  blob.for_each_block([&](int column, int row) {
    for (const auto& [x, y] : {std::pair{column - 1, row}, std::pair{column + 1, row},
                               std::pair{column, row - 1}, std::pair{column, row + 1}}) {
      if (x < 0 || x >= raster.columns() || y < 0 || y >= raster.rows() ||
          contains(raster, marked, x, y)) {
        continue;
      }
      for (const Feature feature : {kLuma, kBlue, kRed}) {
        const float outside = seen(features, feature, x, y);
        in_frame += std::abs(seen(features, feature, column, row) - outside);
        in_background += std::abs(background.expected(feature, column, row) - outside);
      }
    }
  });
  return in_background > kGhostContrast * in_frame;
}

}  // namespace dct3d::motion
