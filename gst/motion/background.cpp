// The scene without the things that move in it, and how much each block varies by itself.
#include "motion/background.h"

#include <cmath>

namespace dct3d::motion {
namespace {

constexpr float kMeanSeconds = 5;
constexpr float kVarianceSeconds = 8;
constexpr float kYouth = 3;
constexpr float kLevelFloor = 2;
constexpr float kDetailFloor = 1;
constexpr float kColourFloor = 1;
constexpr float kLight = 0.05F;
constexpr float kUneven = 2;
constexpr float kShake = 3;
constexpr float kTint = 2;
constexpr float kRelief = 0.0003F;
constexpr float kClip = 9;
constexpr float kCoveredClip = 1.2F;
constexpr float kStir = 6;
constexpr float kHurry = 5;

}  // namespace

Background::Background(const Features& features)
    : raster_(features.raster), backdrops_(raster_.strips()), recent_(raster_.strips()) {
  for (int i = 0; i < raster_.strips(); i++) {
    backdrops_[i].mean = recent_[i].seen = features.strips[i];
  }
}

Spread Background::tolerance(const Backdrop& backdrop) const {
  const float gain = std::max(conditions_.gain, 1.F);
  const float floor = least_variance_ + conditions_.noise;
  const Lanes shake = (kRelief + kShake * conditions_.shake) * backdrop.relief;
  return {gain * backdrop.variance.level + (kLevelFloor * kLevelFloor + floor) + kDetails * shake,
          gain * backdrop.variance.detail + (kDetailFloor * kDetailFloor + floor) + shake,
          gain * backdrop.variance.colour +
              (kColourFloor * kColourFloor + least_variance_ + kTint * conditions_.tint)};
}

DCT3D_WIDE void Background::compare(const Features& features, const BlockSet& clear, bool all) {
  conditions_ = judge_conditions(features, backdrops_, clear);
  least_variance_ = std::max(least_variance_, features.coarseness * features.coarseness);
  const float light = kLight * kLight + kUneven * conditions_.unevenness;
  compared_.clear();
  for (int i = 0; i < raster_.strips(); i++) {
    if (!all && features.changed[i] == 0) {
      continue;
    }
    compared_.push_back(i);
    const Strip& mean = backdrops_[i].mean;
    const Strip residual = conditions_.residual(features.strips[i], mean);
    const Spread variance = tolerance(backdrops_[i]);
    const Spread weight = {1 / variance.level, 1 / variance.detail, 1 / variance.colour};
    const auto product = [&](const Strip& a, const Strip& b) {
      return a[kLuma] * b[kLuma] * weight.level + detail_product(a, b) * weight.detail +
             (a[kBlue] * b[kBlue] + a[kRed] * b[kRed]) * weight.colour;
    };
    // More or less light scales all of a block's features alike. That adds a term of rank one to
    // their covariance, which the Sherman-Morrison formula inverts.
    const Lanes lit = square(product(residual, mean)) / (1 / light + product(mean, mean));
    recent_[i].score = (product(residual, residual) - lit) * (1.F / kFeatures);
  }
}

DCT3D_WIDE void Background::mark(float limit, const BlockSet& watched, BlockSet& marked) const {
  for (const int i : compared_) {
    marked[i] = bits_of(recent_[i].score > limit) & watched[i];
  }
}

DCT3D_WIDE void Background::learn(const Features& features, const BlockSet& covered,
                                  float seconds) {
  age_ += seconds;
  lessons_ = std::min(lessons_ + 1, 1000);
  const auto rate_for = [&](float memory) {
    return std::clamp(seconds / std::min(memory, age_ / kYouth), 0.F, 0.3F);
  };
  const float mean_rate = std::min(std::max(rate_for(kMeanSeconds), 1.F / lessons_) +
                                       kHurry * std::sqrt(conditions_.unevenness) * seconds,
                                   0.7F);
  const float variance_rate = std::max(rate_for(kVarianceSeconds), 1.F / (lessons_ - 1));
  for (int i = 0; i < raster_.strips(); i++) {
    Backdrop& backdrop = backdrops_[i];
    const Strip& seen = features.strips[i];
    const Strip residual = conditions_.residual(seen, backdrop.mean);
    const Verdicts hidden = lanes_of(covered[i]);
    const Lanes kept = hidden ? 1.F : 1 - mean_rate + Lanes{};
#pragma GCC unroll 8
    for (int feature = 0; feature < kFeatures; feature++) {
      backdrop.mean[feature] = seen[feature] - kept * residual[feature];
    }
    const Spread spread = spread_of(residual);
    const Lanes clip = hidden ? kCoveredClip : (age_ < 1 ? 1000 : kClip) + Lanes{};
    const auto follow = [&](Lanes& variance, Lanes sample) {
      variance +=
          variance_rate *
              (smaller(sample, clip * (variance + (hidden ? 0.F : 1.F + Lanes{}))) - variance) +
          1e-6F;
    };
    follow(backdrop.variance.level, spread.level);
    follow(backdrop.variance.detail, spread.detail);
    follow(backdrop.variance.colour, spread.colour);
    recent_[i].seen = seen;
  }
  least_variance_ *= 1 - variance_rate;
  conditions_.gain = 1;
  conditions_.blue = conditions_.red = 0;
  measure_relief();
}

void Background::measure_relief() {
  const int across = raster_.strips_in_row();
  const int strips = raster_.strips();
  for (int start = 0; start < strips; start += across) {
    for (int i = start; i < start + across; i++) {
      const Strip& mean = backdrops_[i].mean;
      const Lanes here = mean[kLuma];
      const auto beside = [&](int other, bool exists, Lanes otherwise) {
        return exists ? backdrops_[other].mean[kLuma] : otherwise;
      };
      const Lanes before = beside(i - 1, i > start, here[0] + Lanes{});
      const Lanes after = beside(i + 1, i + 1 < start + across, here[7] + Lanes{});
      const Lanes left = __builtin_shufflevector(before, here, 7, 8, 9, 10, 11, 12, 13, 14);
      const Lanes right = __builtin_shufflevector(here, after, 1, 2, 3, 4, 5, 6, 7, 8);
      const Lanes above = beside(i - across, start > 0, here);
      const Lanes below = beside(i + across, start + across < strips, here);
      backdrops_[i].relief =
          detail_product(mean, mean) + 0.25F * (square(left - here) + square(right - here) +
                                                square(above - here) + square(below - here));
    }
  }
}

void Background::absorb(const Features& features, int column, int row) {
  const int i = raster_.strip_at(column, row);
  const int lane = column % kLanes;
  for (int feature = 0; feature < kFeatures; feature++) {
    backdrops_[i].mean[feature][lane] +=
        (features.strips[i][feature][lane] - expected(feature, column, row)) / conditions_.gain;
  }
}

bool Background::stirred(const Features& features, int column, int row) const {
  const int i = raster_.strip_at(column, row);
  const int lane = column % kLanes;
  float distance = 0;
  for (int feature = kLuma; feature <= kDown; feature++) {
    const float change =
        features.strips[i][feature][lane] - conditions_.gain * recent_[i].seen[feature][lane];
    distance += change * change;
  }
  const Spread& variance = backdrops_[i].variance;
  return distance >
         kStir * (variance.level[lane] + 2 * variance.detail[lane] + 3 * (1 + least_variance_));
}

float Background::expected(int feature, int column, int row) const {
  const float mean = backdrops_[raster_.strip_at(column, row)].mean[feature][column % kLanes];
  return conditions_.gain * mean + (feature == kBlue  ? conditions_.blue
                                    : feature == kRed ? conditions_.red
                                                      : 0);
}

}  // namespace dct3d::motion
