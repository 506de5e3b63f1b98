// What a target looks like, and how that changes with its pose.
#include "tracking/pose_template.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {
namespace {

/// Slopes are measured this far to either side, and hold for little more than that.
constexpr PoseChange kProbes = {0.05F, 0.05F, 0.1F, 0.1F, 0.12F};

/// The unknowns of a fit are the freedoms, and a gain on the mean view for blur and lost contrast.
constexpr int kContrast = kFreedoms;
constexpr int kObserved = kContrast + 1;
/// Normal equations, bordered by the observations.
using Equations = Grid<float, kObserved + 1>;

/// Gauss-Jordan elimination, which needs no pivoting as the matrix is positive definite. The last
/// corner is left with the squared residual.
void eliminate(Equations& equations) {
  for (int pivot = 0; pivot < kObserved; ++pivot) {
    for (int row = 0; row <= kObserved; ++row) {
      const float factor = row == pivot ? 0 : equations[row][pivot] / equations[pivot][pivot];
      for (int column = 0; column <= kObserved; ++column) {
        equations[row][column] -= factor * equations[pivot][column];
      }
    }
  }
}

/// `a` times `of_a` plus `b` times `of_b`.
DCT3D_WIDE void mix_into(PoseView& a, float of_a, const PoseView& b, float of_b) {
  // Fading to nothing would pass through denormal numbers, which are slow.
  constexpr float kFloor = 1e-9F;
  for (int group = 0; group < kGroups; ++group) {
    for (int i = 0; i < PoseView::kArea; ++i) {
      Lanes& cell = a.groups[group].cells[i];
      cell = cell * of_a + b.groups[group].cells[i] * of_b + kFloor;
    }
  }
}

PoseView slope_along(int freedom, const Picture& picture, const Pose& pose) {
  const auto probe = [&](float sign) {
    PoseChange change{};
    change[freedom] = sign * kProbes[freedom];
    return PoseView(picture, changed(pose, change));
  };
  PoseView slope = probe(1);
  mix_into(slope, 0.5F, probe(-1), -0.5F);
  return slope;
}

DCT3D_WIDE float weighted_product(const PoseView& a, const PoseView& b, const float* weights) {
  Lanes total{};
  for (int i = 0; i < PoseView::kArea; ++i) {
    Lanes cell{};
    for (int group = 0; group < kGroups; ++group) {
      cell += a.groups[group].cells[i] * b.groups[group].cells[i];
    }
    total += cell * weights[i];
  }
  return sum(total);
}

}  // namespace

Pose changed(const Pose& pose, const PoseChange& change) {
  return {Box::around(pose.shifted({change[kAcross], change[kDown]}).box.centre(),
                      pose.box.width * std::exp(change[kSize] + change[kAspect]),
                      pose.box.height * std::exp(change[kSize] - change[kAspect])),
          pose.angle + change[kAngle]};
}

PoseView::PoseView(const Picture& picture, const Pose& pose) {
  using Gradients = GradientHistograms<kPoseCells>;
  // Enough to hold the target's outline. More lets the background set the size.
  constexpr float kWithOutline = 1.1F;
  constexpr float kColourWeight = 0.7F;
  const Picture turned = picture.turned(pose.angle);
  const Box region = pose.box.scaled(kWithOutline);
  Gradients::Patch luma;
  sample_luma(turned, Gradients::region_for(region), Gradients::kSamples, luma[0]);
  Gradients::compute(luma, groups.data());
  ColourPatch<2 * kPoseCells> colours;
  colours.sample(turned, region);
  name_colours(colours, groups.back());
  for (Lanes& cell : groups.back().cells) {
    cell *= kColourWeight;
  }
}

PoseTemplate::PoseTemplate(const Picture& picture, const Pose& pose) : mean_(picture, pose) {
  for (int freedom = 0; freedom < kFreedoms; ++freedom) {
    slopes_[freedom] = slope_along(freedom, picture, pose);
  }
}

/// Each cell's squared distance from the template, over the mean of all.
DCT3D_WIDE PoseTemplate::Cells PoseTemplate::misfits(const PoseView& view) const {
  Cells cells;
  float mean = 1e-6F;
  for (int i = 0; i < PoseView::kArea; ++i) {
    Lanes total{};
    for (int group = 0; group < kGroups; ++group) {
      const Lanes difference = view.groups[group].cells[i] - mean_.groups[group].cells[i];
      total += difference * difference;
    }
    cells[i] = sum(total);
    mean += cells[i] / PoseView::kArea;
  }
  for (float& cell : cells) {
    cell /= mean;
  }
  return cells;
}

/// A cell that fits badly now is covered, and one that usually does is background or a limb. Those
/// count for less, as the rim does.
PoseTemplate::Cells PoseTemplate::weights(const PoseView& view) const {
  static const Cells kMiddle = [] {
    constexpr float kCentre = (kPoseCells - 1) / 2.F;
    Cells bell;
    for (int y = 0; y < kPoseCells; ++y) {
      for (int x = 0; x < kPoseCells; ++x) {
        const float radii = std::hypot(x - kCentre, y - kCentre) / (kPoseCells / 2.F);
        bell[y * kPoseCells + x] = std::exp(-radii * radii / 2);
      }
    }
    return bell;
  }();
  Cells cells = misfits(view);
  for (int i = 0; i < PoseView::kArea; ++i) {
    const float doubt = (1 + cells[i]) / 2;
    cells[i] = kMiddle[i] / (doubt * doubt * (1 + 2 * usual_misfits_[i]));
  }
  return cells;
}

PoseTemplate::Fit PoseTemplate::fit(const PoseView& view) const {
  // These keep a freedom at rest if the target does not show it, as a ball hides its angle.
  constexpr float kRidge = 1.05F;
  constexpr float kBlank = 0.01F;
  constexpr float kLeastContrast = 0.7F;
  constexpr float kMaxProbes = 1.5F;

  const Cells cells = weights(view);
  const auto term = [&](int i) -> const PoseView& {
    if (i < kFreedoms) {
      return slopes_[i];
    }
    return i == kContrast ? mean_ : view;
  };
  Equations equations;
  for (int a = 0; a <= kObserved; ++a) {
    for (int b = 0; b <= a; ++b) {
      equations[a][b] = equations[b][a] = weighted_product(term(a), term(b), cells.data());
    }
    equations[a][a] = equations[a][a] * (a < kFreedoms ? kRidge : 1) + kBlank;
  }
  const float energy = equations[kObserved][kObserved];
  eliminate(equations);

  const auto solution = [&](int i) { return equations[i][kObserved] / equations[i][i]; };
  const float contrast = std::max(solution(kContrast), kLeastContrast);
  Fit result{.match = std::max(1 - equations[kObserved][kObserved] / energy, 0.F)};
  for (int i = 0; i < kFreedoms; ++i) {
    result.change[i] = -std::clamp(solution(i) / contrast, -kMaxProbes, kMaxProbes) * kProbes[i];
  }
  return result;
}

// A slope takes two views, so the slopes take turns.
void PoseTemplate::learn(const Picture& picture, const Pose& pose) {
  constexpr float kViewRate = 0.03F;
  constexpr float kSlopeRate = kViewRate * int{kFreedoms};
  constexpr float kMisfitRate = 0.05F;
  const PoseView view(picture, pose);
  const Cells cells = misfits(view);
  for (int i = 0; i < PoseView::kArea; ++i) {
    usual_misfits_[i] += (cells[i] - usual_misfits_[i]) * kMisfitRate;
  }
  mix_into(mean_, 1 - kViewRate, view, kViewRate);
  mix_into(slopes_[next_slope_], 1 - kSlopeRate, slope_along(next_slope_, picture, pose),
           kSlopeRate);
  next_slope_ = (next_slope_ + 1) % kFreedoms;
}

}  // namespace dct3d::tracking
