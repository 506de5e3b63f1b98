// Builds the quantisation steps. The multipliers are part of the format; the rest is the encoder's.
#include "codec/format/quantiser.h"

#include <algorithm>
#include <cmath>

#include "transforms/scaling.h"

namespace dct3d {
namespace {

constexpr int kIndicesPerOctave = 6 * kQuarters;
constexpr int kScaleBits = 12;

/// Rounding up from 0.62 of a step widens the zero bin.
constexpr double kRounding = 0.38;

/// The magnitude, in steps, from which a plane's last coefficient is worth its bits. Coding f
/// steps as one removes 2f - 1 squared steps of error, and a bit is worth about an eighth of a
/// squared step. Such a token takes 4 or 5 bits at DC, and more after a longer run.
double lone_steps(size_t diagonal) { return 0.5 + (4.5 + 0.75 * std::log2(1 + diagonal)) / 16; }

/// The step on normalised coefficients, 2^((q - 4) / 6), in units of 2^-8.
uint64_t base_step(int index) {
  const double mantissa =
      std::exp2((index % kIndicesPerOctave - 4.0 * kQuarters) / kIndicesPerOctave);
  return static_cast<uint64_t>(std::lround(256 * mantissa)) << (index / kIndicesPerOctave);
}

uint64_t fixed_scale(double scale) { return std::lround(scale * (1 << kScaleBits)); }

/// From the output of forward_space to the input of inverse_space, undoing the halving.
double gain(const Scaling& scaling, size_t w, size_t position) {
  const auto axis = [&](size_t k) { return scaling.forward[k] * scaling.inverse[k]; };
  return 2 * (1 << kFractionBits) * axis(w) * axis(position / 8) * axis(position % 8);
}

PlaneSteps plane_steps(const Scaling& scaling, uint64_t step, double time_scale,
                       const uint8_t* weights) {
  constexpr int kShift = 8 + 4 + 3 * kScaleBits - kFractionBits;
  PlaneSteps steps;
  for (size_t i = 0; i < 64; i++) {
    const size_t u = i / 8;
    const size_t v = i % 8;
    const uint64_t product = step * weights[8 * v + u] * fixed_scale(time_scale) *
                             fixed_scale(scaling.inverse[u]) * fixed_scale(scaling.inverse[v]);
    const int multiplier = std::clamp<uint64_t>(((product >> (kShift - 1)) + 1) / 2, 1, INT16_MAX);
    // The reciprocal of one falls just short, which a bias of one makes up for.
    const int reciprocal = std::min((65536 + multiplier / 2) / multiplier, 65535);
    const int bias = multiplier == 1 ? 1 : static_cast<int>(kRounding * multiplier);
    steps.multipliers[i] = static_cast<int16_t>(multiplier);
    steps.reciprocals[i] = static_cast<int16_t>(reciprocal);
    steps.biases[i] = static_cast<int16_t>(bias);
    steps.zero_limits[i] = static_cast<int16_t>(65535 / reciprocal - bias);
    steps.limits[i] =
        std::max(steps.zero_limits[i],
                 static_cast<int16_t>(std::min(lone_steps(u + v) * multiplier, 32767.0)));
  }
  return steps;
}

std::unique_ptr<Steps> build(Transform transform, const Volume& volume, int index) {
  const Scaling& scale = scaling(transform);
  const uint64_t step = base_step(index);
  auto steps = std::make_unique<Steps>();
  steps->frame = plane_steps(scale, step, 1, volume.data());
  std::array<double, 8> finest{};
  for (size_t w = 0; w < 8; w++) {
    const uint8_t* weights = &volume[64 * w];
    steps->planes[w] = plane_steps(scale, step, scale.inverse[w], weights);
    finest[w] = step / 256.0 * *std::min_element(weights, weights + 64) / kUnitWeight;
  }
  steps->forecast = Forecast(finest, scale);
  return steps;
}

}  // namespace

Quantiser::Quantiser(Transform transform, const Volume& volume)
    : transform_(transform), volume_(volume) {
  const Scaling& scale = scaling(transform);
  for (size_t w = 0; w < 8; w++) {
    for (size_t i = 0; i < 64; i++) {
      const double factor = gain(scale, w, i);
      const int whole = 1 + static_cast<int>(factor + 0.01);
      factors_[w].whole[i] = static_cast<int16_t>(whole);
      factors_[w].fraction[i] = static_cast<int16_t>(std::lround(32768 * factor / whole));
    }
  }
}

const Steps& Quantiser::steps(int step_index) const {
  const int index = std::clamp(step_index, 0, kMaxStepIndex);
  Entry& entry = entries_[index];
  std::call_once(entry.built, [&] { entry.steps = build(transform_, volume_, index); });
  return *entry.steps;
}

}  // namespace dct3d
