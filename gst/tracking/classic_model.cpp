// The paper's model: the 3D-transform appearance memory in a particle search.
#include "tracking/classic_model.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "tracking/appearance.h"

namespace dct3d::tracking {
namespace {

constexpr size_t kCapacity = 500;
constexpr float kGamma = 1.2F;
constexpr float kBackgroundWeight = 0.1F;
/// How far from the target the background is sampled, in box sizes.
constexpr float kBackgroundOffset = 0.3F;

/// One round of candidates. Spreads are standard deviations, as shares of the box's mean side.
struct Round {
  int particles;
  float position_spread;
  float scale_spread;
};
constexpr std::array kRounds = {Round{250, 0.3F, 0}, Round{150, 0.05F, 0.006F}};

/// The summed luma around a box, from which any candidate's patch takes 81 reads.
class Neighbourhood {
 public:
  Neighbourhood(const Picture& picture, const Box& box) {
    const float padding = 2.5F * std::sqrt(box.area());
    region_ = Box::around(box.centre(), box.width + padding, box.height + padding);
    sample_luma(picture, region_, kSize, luma_[0]);
    for (int y = 0; y < kSize; ++y) {
      double row = 0;
      for (int x = 0; x < kSize; ++x) {
        row += luma_[y][x];
        sums_[y + 1][x + 1] = sums_[y][x + 1] + row;
      }
    }
  }

  Patch patch_of(const Box& box) const {
    const Box part = box.shifted({-region_.x, -region_.y})
                         .stretched(kSize / region_.width, kSize / region_.height);
    Grid<double, 9> corners;
    for (int y = 0; y <= 8; ++y) {
      for (int x = 0; x <= 8; ++x) {
        corners[y][x] = sum_up_to(part.x + part.width * x / 8, part.y + part.height * y / 8);
      }
    }
    Patch patch;
    for (int y = 0; y < 8; ++y) {
      for (int x = 0; x < 8; ++x) {
        patch[8 * y + x] =
            (corners[y + 1][x + 1] - corners[y + 1][x] - corners[y][x + 1] + corners[y][x]) * 64 /
            part.area();
      }
    }
    return patch;
  }

 private:
  static constexpr int kSize = 128;

  /// Outside the region this extrapolates, which repeats the edge.
  double sum_up_to(double x, double y) const {
    const int column = std::clamp(static_cast<int>(x), 0, kSize - 1);
    const int row = std::clamp(static_cast<int>(y), 0, kSize - 1);
    const auto across = [&](const double* sums) {
      return sums[column] + (sums[column + 1] - sums[column]) * (x - column);
    };
    const double above = across(sums_[row]);
    return above + (across(sums_[row + 1]) - above) * (y - row);
  }

  Box region_;
  Grid<float, kSize> luma_;
  Grid<double, kSize + 1> sums_{};
};

float likelihood(float error) { return std::exp(-error / (2 * kGamma * kGamma)); }

class ClassicModel : public Model {
 public:
  ClassicModel(const ModelOptions& options, const Picture& picture, const Box& box)
      : target_(options.transform, options.backend, 1, kCapacity),
        background_(options.transform, options.backend, 1, kCapacity),
        box_(box) {
    learn(*std::make_unique<Neighbourhood>(picture, box));
  }

  Estimate update(const Picture& picture, std::span<const Box> /*taken*/) override {
    const auto around = std::make_unique<Neighbourhood>(picture, box_);
    float best = score(*around, box_);
    for (const Round& round : kRounds) {
      const Box start = box_;
      for (int i = 0; i < round.particles; ++i) {
        const Box candidate = draw(picture, start, round);
        if (const float value = score(*around, candidate); value > best) {
          best = value;
          box_ = candidate;
        }
      }
    }
    // A view that has nothing in common with the memory has an error of about 1.
    const float confidence = std::max(1 - target_.error(view_of(*around, box_)), 0.F);
    learn(*around);
    return {box_, confidence};
  }

  /// The paper's model has one way to look.
  Estimate glance(const Picture& picture, const Box& box) override {
    resume_at(box);
    return update(picture, {});
  }

  void correct(const Picture& picture, const Box& box) override {
    resume_at(box);
    learn(*std::make_unique<Neighbourhood>(picture, box));
  }

  void resume_at(const Box& box) override { box_ = box; }

  /// This model never reports a loss, so it has no target to reclaim.
  bool recognises(const Picture& /*picture*/, const Box& /*box*/) const override { return false; }

 private:
  using View = std::array<Block, 1>;

  Box draw(const Picture& picture, const Box& box, const Round& round) {
    const float spread = round.position_spread * std::sqrt(box.area());
    const Point shift = {normal_(random_) * spread, normal_(random_) * spread};
    const float factor = std::exp(normal_(random_) * round.scale_spread);
    return kept_in(picture, resized_in(picture, box, factor).shifted(shift));
  }

  View view_of(const Neighbourhood& around, const Box& box) const {
    std::array<Patch, 1> patch = {around.patch_of(box)};
    normalise(patch);
    View view;
    target_.transform(patch, view);
    return view;
  }

  float score(const Neighbourhood& around, const Box& box) const {
    const View view = view_of(around, box);
    return likelihood(target_.error(view)) -
           kBackgroundWeight * likelihood(background_.error(view));
  }

  void learn(const Neighbourhood& around) {
    target_.remember(view_of(around, box_));
    for (const float down : {-kBackgroundOffset, 0.F, kBackgroundOffset}) {
      for (const float across : {-kBackgroundOffset, 0.F, kBackgroundOffset}) {
        if (across != 0 || down != 0) {
          const Box beside = box_.shifted({across * box_.width, down * box_.height});
          background_.remember(view_of(around, beside));
        }
      }
    }
  }

  AppearanceMemory target_;
  AppearanceMemory background_;
  Box box_;
  std::mt19937 random_;  // The default seed, so that results repeat.
  std::normal_distribution<float> normal_;
};

}  // namespace

std::unique_ptr<Model> make_classic_model(const ModelOptions& options, const Picture& picture,
                                          const Box& box) {
  return std::make_unique<ClassicModel>(options, picture, box);
}

}  // namespace dct3d::tracking
