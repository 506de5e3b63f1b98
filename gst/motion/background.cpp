// The scene without the things that move in it, and how much each block varies by itself.
#include "motion/background.h"

#include <cmath>

namespace dct3d::motion {
namespace {

// Seconds of memory. A young background's is a share of its age, so that it soon forgets what
// passed through its first frames.
constexpr float kMeanMemory = 5;
constexpr float kVarianceMemory = 8;
constexpr float kYoungMemory = 0.25F;

// The least variances, in squared levels: below these nobody sees a change.
constexpr float kLevelFloor = 4;
constexpr float kFloor = 1;

// Variances that are always allowed for: of the light on a block, and for each unit of relief.
constexpr float kLight = 0.005F;
constexpr float kTremor = 0.0003F;
/// The same for a foreign block, which must also be kForeign times as far off. It is about a pixel.
constexpr float kSway = 0.02F;
constexpr float kForeign = 2;

/// The conditions are typical values, and the blocks that they hit hardest have more.
constexpr float kAllowance = 2;

/// One frame raises a variance as if it were no more than three deviations off.
constexpr float kClip = 9;
constexpr float kStirred = 6;

/// A strip that no longer changes takes this many lessons as one.
constexpr int kIdleLessons = 8;

/// The mean squared residual, in deviations. More or less light scales all of a block's features
/// alike, by a factor whose variance is kLight. That adds a term of rank one to their covariance,
/// which the Sherman-Morrison formula inverts.
Lanes distance(const Strip& residual, const Strip& mean, const Spread& variance) {
  const Spread weight = {1 / variance.level, 1 / variance.detail, 1 / variance.colour};
  const auto product = [&](const Strip& a, const Strip& b) {
    return a[kLuma] * b[kLuma] * weight.level + detail_product(a, b) * weight.detail +
           (a[kBlue] * b[kBlue] + a[kRed] * b[kRed]) * weight.colour;
  };
  const Lanes lit = square(product(residual, mean)) / (1 / kLight + product(mean, mean));
  return (product(residual, residual) - lit) * (1.F / kFeatures);
}

bool takes_lesson(int idle) { return idle % kIdleLessons == 0; }

}  // namespace

Background::Background(const Features& features)
    : raster_(features.raster),
      backdrops_(raster_.strips()),
      idle_(raster_.strips()),
      suspects_(raster_.strips()),
      marked_(raster_),
      foreign_(raster_),
      novel_(raster_),
      stirred_(raster_) {
  for (int i = 0; i < raster_.strips(); i++) {
    backdrops_[i].mean = features.strips[i];
  }
}

Spread Background::tolerance(const Backdrop& backdrop, float sway) const {
  const float gain = std::max(conditions_.gain, 1.F);
  const float noise = quantisation_ + conditions_.noise;
  const Lanes moved = (sway + kAllowance * conditions_.shake) * backdrop.relief;
  return {gain * backdrop.variance.level + kLevelShake * moved + (kLevelFloor + noise),
          gain * backdrop.variance.detail + moved + (kFloor + noise),
          gain * backdrop.variance.colour + moved * (1 / kLevelShake) +
              (kFloor + quantisation_ + kAllowance * conditions_.tint)};
}

/// Most strips fail this test, which allows for nothing but the variances and takes half the time.
bool Background::may_differ(const Backdrop& backdrop, const Strip& seen, float limit) const {
  const Spread spread = spread_of(conditions_.residual(seen, backdrop.mean));
  const Spread& variance = backdrop.variance;
  return bits_of(spread.level / (variance.level + kLevelFloor) +
                     kDetails * spread.detail / (variance.detail + kFloor) +
                     2 * spread.colour / (variance.colour + kFloor) >
                 kFeatures * limit) != 0;
}

void Background::judge(int strip, const Strip& seen, uint8_t watched, float limit) {
  const Backdrop& backdrop = backdrops_[strip];
  const Strip& mean = backdrop.mean;
  const Strip residual = conditions_.residual(seen, mean);
  const Spread variance = tolerance(backdrop, kTremor);
  marked_[strip] = bits_of(distance(residual, mean, variance) > limit) & watched;
  if (marked_[strip] == 0) {
    return;
  }
  foreign_[strip] =
      bits_of(distance(residual, mean, tolerance(backdrop, kSway)) > kForeign * limit);

  const Lanes explained =
      square(detail_product(seen, mean)) / (detail_product(mean, mean) + variance.detail);
  novel_[strip] =
      bits_of(detail_product(seen, seen) - explained > limit * kDetails * variance.detail);

  const auto change = [&](Feature feature) {
    return square(seen[feature] - conditions_.gain * backdrop.last[feature]);
  };
  stirred_[strip] = bits_of(change(kLuma) + change(kAcross) + change(kDown) >
                            kStirred * (variance.level + 2 * variance.detail));
}

DCT3D_WIDE void Background::compare(const Features& features, const BlockSet& watched,
                                    const BlockSet& clear, float limit, bool all) {
  conditions_ = judge_conditions(features, backdrops_, clear);
  quantisation_ = std::max(quantisation_, features.coarseness * features.coarseness);
  const int strips = raster_.strips();
  int* suspect = suspects_.data();
  for (int i = 0; i < strips; i++) {
    if (all || (features.changed[i] | marked_[i]) != 0) {
      *suspect = i;
      suspect += may_differ(backdrops_[i], features.strips[i], limit);
    }
  }
  marked_.clear();
  for (const int i : std::span(suspects_.data(), suspect)) {
    judge(i, features.strips[i], watched[i], limit);
  }
  std::ranges::transform(idle_, features.changed, idle_.begin(),
                         [](uint8_t idle, uint8_t changed) { return changed != 0 ? 0 : idle; });
}

float Background::expected(int feature, int column, int row) const {
  const float mean = backdrops_[raster_.strip_at(column, row)].mean[feature][column % kLanes];
  const float cast = feature == kBlue ? conditions_.blue : feature == kRed ? conditions_.red : 0;
  return conditions_.gain * mean + cast;
}

Background::Rates Background::rates_for(float seconds) const {
  // However rare the frames are, it takes several to tell a mean.
  constexpr float kFastest = 0.3F;
  const auto rate = [&](float memory, float samples) {
    return std::max(std::min(seconds / std::min(memory, kYoungMemory * age_), kFastest),
                    1 / samples);
  };
  return {rate(kMeanMemory, lessons_ + 1), rate(kVarianceMemory, lessons_)};
}

void Background::learn_strip(Backdrop& backdrop, const Strip& seen, Verdicts covered,
                             Rates rates) const {
  const Strip residual = conditions_.residual(seen, backdrop.mean);
  const Lanes kept = covered ? 1 : 1 - rates.mean + Lanes{};
#pragma GCC unroll 8
  for (int feature = 0; feature < kFeatures; feature++) {
    // Without the offset, a mean would decay to zero through numbers that CPUs are slow with.
    backdrop.mean[feature] = seen[feature] - kept * residual[feature] + 1e-6F;
  }
  std::copy_n(seen.features, std::size(backdrop.last), backdrop.last);

  const Spread spread = spread_of(residual);
  const Lanes rate = covered ? 0 : rates.variance + Lanes{};
  const float clip = age_ < 1 ? 1e6F : kClip;
  const auto follow = [&](Lanes& variance, Lanes sample) {
    variance += rate * (smaller(sample + 1e-6F, clip * (variance + kFloor)) - variance);
  };
  follow(backdrop.variance.level, spread.level);
  follow(backdrop.variance.detail, spread.detail);
  follow(backdrop.variance.colour, spread.colour);
}

void Background::measure_relief(int strip) {
  const int across = raster_.strips_in_row();
  const Strip& mean = backdrops_[strip].mean;
  const Lanes here = mean[kLuma];
  const auto beside = [&](int offset, bool exists, Lanes otherwise) {
    return exists ? backdrops_[strip + offset].mean[kLuma] : otherwise;
  };
  const Lanes before = beside(-1, strip % across > 0, here[0] + Lanes{});
  const Lanes after = beside(1, strip % across + 1 < across, here);
  const Lanes left = __builtin_shufflevector(before, here, 7, 8, 9, 10, 11, 12, 13, 14);
  const Verdicts columns = Verdicts{0, 1, 2, 3, 4, 5, 6, 7} + strip % across * kLanes;
  const Lanes next = __builtin_shufflevector(here, after, 1, 2, 3, 4, 5, 6, 7, 8);
  const Lanes right = columns + 1 < raster_.columns() ? next : here;
  const Lanes above = beside(-across, strip >= across, here);
  const Lanes below = beside(across, strip + across < raster_.strips(), here);
  backdrops_[strip].relief =
      detail_product(mean, mean) + 0.25F * (square(left - here) + square(right - here) +
                                            square(above - here) + square(below - here));
}

DCT3D_WIDE void Background::learn(const Features& features, const BlockSet& covered,
                                  float seconds) {
  age_ += seconds;
  lessons_++;
  const Rates rates = rates_for(seconds);
  const auto repeated = [](float rate) { return 1 - std::pow(1 - rate, float{kIdleLessons}); };
  const Rates idle_rates = {repeated(rates.mean), repeated(rates.variance)};
  const int strips = raster_.strips();
  for (int i = 0; i < strips; i++) {
    if (takes_lesson(idle_[i])) {
      learn_strip(backdrops_[i], features.strips[i], lanes_of(covered[i]),
                  idle_[i] == 0 ? rates : idle_rates);
    }
  }
  for (int i = 0; i < strips; i++) {
    if (takes_lesson(idle_[i])) {
      measure_relief(i);
    }
    // A young background learns too fast to wait.
    idle_[i] = age_ < kMeanMemory ? 0 : idle_[i] % kIdleLessons + 1;
  }
  quantisation_ *= 1 - rates.variance;
  conditions_ = {};
}

void Background::absorb(const Features& features, int column, int row) {
  Strip& mean = backdrops_[raster_.strip_at(column, row)].mean;
  for (int feature = 0; feature < kFeatures; feature++) {
    mean[feature][column % kLanes] +=
        (features.at(feature, column, row) - expected(feature, column, row)) / conditions_.gain;
  }
}

}  // namespace dct3d::motion
