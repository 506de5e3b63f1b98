// Changes that the camera or the light makes to a whole frame.
#include "motion/conditions.h"

#include <bit>
#include <numeric>

namespace dct3d::motion {
namespace {

constexpr int kSampledStrips = 64;
/// Darker blocks say little about a gain, and flatter ones little about a shake.
constexpr float kDarkest = 16;
constexpr float kLeastRelief = 100;
/// A shake may leave most blocks as they were, so a median would miss it.
constexpr float kShakeShare = 0.7F;
/// More than these, in a block and in the whole, is rather a large thing that has come at once.
constexpr float kWildest = 1;
constexpr float kMostShake = 0.2F;

/// A value for each sampled block that has one.
class Poll {
 public:
  void add(Lanes values, Verdicts valid) {
    // Flipped so, floats are in the same order as integers.
    const auto bits = reinterpret_cast<Verdicts>(values);
    const Verdicts keys = valid ? (bits ^ (bits >> 31 & INT32_MAX)) >> kDropped : INT32_MAX;
    keys_[size_++] = keys;
    counts_ -= valid;
  }

  int count() const { return total(counts_); }

  /// The value that this share of them is below, or 0 if they are fewer than the quorum.
  float quantile(float share, int quorum = kLanes) const {
    if (count() < quorum) {
      return 0;
    }
    const int rank = static_cast<int>(share * static_cast<float>(count()));
    int32_t key = INT32_MIN >> kDropped;
    for (int32_t step = -key; step > 0; step /= 2) {
      key += below(key + step) <= rank ? step : 0;
    }
    key *= 1 << kDropped;
    return std::bit_cast<float>(key ^ (key >> 31 & INT32_MAX));
  }

  /// The same, but 0 in place of a negative value, which is usual and quick to tell.
  float excess(float share) const {
    return static_cast<float>(below(0)) > share * static_cast<float>(count()) ? 0 : quantile(share);
  }

 private:
  /// Leaves seven bits of the mantissa.
  static constexpr int kDropped = 16;

  static int total(Verdicts a) {
    a += __builtin_shufflevector(a, a, 4, 5, 6, 7, 0, 1, 2, 3);
    a += __builtin_shufflevector(a, a, 2, 3, 0, 1, 6, 7, 4, 5);
    return a[0] + a[1];
  }

  int below(int32_t key) const {
    Verdicts counts{};
    for (int i = 0; i < size_; i++) {
      counts -= keys_[i] < key;
    }
    return total(counts);
  }

  alignas(sizeof(Lanes)) Verdicts keys_[kSampledStrips];
  Verdicts counts_{};
  int size_ = 0;
};

/// Visits strips from all over the picture: evenly spaced down it, and scattered across.
void for_each_sample(const Raster& raster, auto&& visit) {
  const int strips = raster.strips();
  const int count = std::min(strips, kSampledStrips);
  int step = strips / count;
  while (std::gcd(step, raster.strips_in_row()) != 1) {
    step--;
  }
  const int spare_rows = (strips - step * (count - 1) - 1) / raster.strips_in_row();
  for (int i = 0; i < count; i++) {
    visit(i * step + i * spare_rows / kSampledStrips * raster.strips_in_row());
  }
}

}  // namespace

DCT3D_WIDE Conditions judge_conditions(const Features& features,
                                       std::span<const Backdrop> backdrops, const BlockSet& clear) {
  Conditions conditions;
  Poll gains;
  int sampled = 0;
  for_each_sample(features.raster, [&](int i) {
    const Lanes mean = backdrops[i].mean[kLuma];
    const Lanes seen = features.strips[i][kLuma];
    sampled += std::popcount(clear[i]);
    gains.add((seen - mean) / at_least(mean, kDarkest),
              lanes_of(clear[i]) & (larger(seen, mean) > kDarkest));
  });
  // In the dark, the few bright blocks may all be one thing.
  conditions.gain = std::clamp(1 + gains.quantile(0.5F, std::max(sampled / 3, kLanes)), 0.1F, 10.F);

  Poll blues, reds;
  for_each_sample(features.raster, [&](int i) {
    const Strip residual = conditions.residual(features.strips[i], backdrops[i].mean);
    blues.add(residual[kBlue], lanes_of(clear[i]));
    reds.add(residual[kRed], lanes_of(clear[i]));
  });
  conditions.blue = blues.quantile(0.5F);
  conditions.red = reds.quantile(0.5F);

  Poll shake, tint, noise;
  for_each_sample(features.raster, [&](int i) {
    const Backdrop& backdrop = backdrops[i];
    const Spread spread = spread_of(conditions.residual(features.strips[i], backdrop.mean));
    const Verdicts valid = lanes_of(clear[i]);
    const Lanes excess = spread.detail - backdrop.variance.detail +
                         (spread.level - backdrop.variance.level) * (1 / kLevelShake);
    shake.add(excess / at_least(backdrop.relief, kLeastRelief),
              valid & (backdrop.relief > kLeastRelief) & (excess < kWildest * backdrop.relief));
    tint.add(spread.colour - backdrop.variance.colour, valid);
    noise.add(spread.detail - backdrop.variance.detail, valid);
  });
  conditions.shake = std::min(shake.excess(kShakeShare), kMostShake);
  conditions.tint = tint.excess(0.5F);
  conditions.noise = noise.excess(0.5F);
  return conditions;
}

}  // namespace dct3d::motion
