// What the edge of a blob tells.
#include "motion/outline.h"

#include <cmath>
#include <utility>

namespace dct3d::motion {
namespace {

/// A shadow on the ground lies in this share of a blob's height, at the bottom.
constexpr float kFoot = 0.4F;
constexpr float kInset = 4.5F;

/// How far the change in a side's blocks leans inwards. An edge that covers a share f of a block
/// gives a first coefficient of about 1.4 (1 - f) times the change of its level. Soft edges lean
/// more, so the inset stays short of that.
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

/// Darker than the background, but not black, and of its hue.
bool is_shaded(const Features& features, const Background& background, int column, int row) {
  const float lit = background.expected(kLuma, column, row);
  const float level = features.at(kLuma, column, row);
  if (level >= lit || level <= 0.25F * lit) {
    return false;
  }
  const auto tint = [&](Feature chroma) {
    return std::abs(features.at(chroma, column, row) -
                    level / lit * background.expected(chroma, column, row));
  };
  return tint(kBlue) + tint(kRed) < 4 + 0.15F * (lit - level);
}

/// The first column with more than shadow in it, and the one past the last.
std::pair<int, int> solid_columns(const Blob& blob, const Features& features,
                                  const Background& background) {
  const int foot =
      blob.bottom - static_cast<int>(kFoot * static_cast<float>(blob.bottom - blob.top));
  int left = blob.right;
  int right = blob.left;
  for (const Run& run : blob.runs) {
    const auto shadow = [&](int column) {
      return run.row >= foot && is_shaded(features, background, column, run.row);
    };
    for (int column = run.begin; column < std::min(left, run.end); column++) {
      left = shadow(column) ? left : column;
    }
    for (int column = run.end; column > std::max(right, run.begin); column--) {
      right = shadow(column - 1) ? right : column;
    }
  }
  return {left, right};
}

}  // namespace

Box fitted_box(const Blob& blob, const Features& features, const Background& background) {
  const auto [first, end] = solid_columns(blob, features, background);
  Lean left, top, right, bottom;
  const auto add = [&](Lean& lean, Feature slope, float sign, int column, int row) {
    const auto change = [&](Feature feature) {
      return features.at(feature, column, row) - background.expected(feature, column, row);
    };
    lean.add(change(kLuma), sign * change(slope));
  };
  for (const Run& run : blob.runs) {
    if (run.begin <= first && first < run.end) {
      add(left, kAcross, -1, first, run.row);
    }
    if (run.begin < end && end <= run.end) {
      add(right, kAcross, 1, end - 1, run.row);
    }
    for (int column = run.begin; column < run.end && run.row == blob.top; column++) {
      add(top, kDown, -1, column, run.row);
    }
    for (int column = run.begin; column < run.end && run.row == blob.bottom - 1; column++) {
      add(bottom, kDown, 1, column, run.row);
    }
  }
  // What reaches a frayed edge is taken to go on through it.
  const auto side = [&](int blocks, float inset, int margin, int outwards) {
    return features.frayed && blocks == margin
               ? static_cast<float>((blocks + outwards) * kBlock)
               : static_cast<float>(blocks * kBlock) - static_cast<float>(outwards) * inset;
  };
  const Raster& raster = features.raster;
  const float x = side(first, left.pixels(), 1, -1);
  const float y = side(blob.top, top.pixels(), 1, -1);
  return intersection({x, y, side(end, right.pixels(), raster.columns() - 1, 1) - x,
                       side(blob.bottom, bottom.pixels(), raster.rows() - 1, 1) - y},
                      raster.bounds());
}

Outline outline_of(const Blob& blob, const Features& features, const Background& background) {
  const Raster& raster = features.raster;
  Outline sums;
  float pairs = 0;
  blob.for_each_block([&](int column, int row) {
    for (const auto& [x, y] : {std::pair{column - 1, row}, std::pair{column + 1, row},
                               std::pair{column, row - 1}, std::pair{column, row + 1}}) {
      if (x < 0 || x >= raster.columns() || y < 0 || y >= raster.rows() ||
          background.marked().contains(x, y)) {
        continue;
      }
      pairs++;
      for (const Feature feature : {kLuma, kBlue, kRed}) {
        const float outside = features.at(feature, x, y);
        sums.in_frame += std::abs(features.at(feature, column, row) - outside);
        sums.in_background += std::abs(background.expected(feature, column, row) - outside);
      }
    }
  });
  return pairs > 0 ? Outline{sums.in_frame / pairs, sums.in_background / pairs} : sums;
}

}  // namespace dct3d::motion
