// A correlation filter along scale.
#include "tracking/scale_filter.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dct3d::tracking {
namespace {

using Gradients = GradientHistograms<kScaleCells>;

/// The logarithm of the ratio between neighbouring sizes.
constexpr float kStep = 0.04F;
/// In steps: the width of the peak that the filter learns, and the largest change in one frame.
constexpr float kPeakSteps = 1.1F;
constexpr float kMaxSteps = 3;
constexpr int kMiddle = ScaleFilter::kScales / 2;

/// A loose box has background at its rim, which would set the size. So only this much of it is
/// measured, with weights that fall off from the middle.
constexpr float kCore = 0.97F;

Grid<float, kScaleCells> cell_weights() {
  constexpr float kSpread = 0.6F * kScaleCells;
  constexpr float kCentre = (kScaleCells - 1) / 2.F;
  Grid<float, kScaleCells> weights;
  for (int y = 0; y < kScaleCells; ++y) {
    for (int x = 0; x < kScaleCells; ++x) {
      const float distance = std::hypot(x - kCentre, y - kCentre) / kSpread;
      weights[y][x] = std::exp(-distance * distance / 2);
    }
  }
  return weights;
}

constexpr float scale_frequency(int k) {
  return 2 * std::numbers::pi_v<float> * k / ScaleFilter::kScales;
}

Phasor turn(float angle, float length = 1) {
  return {length * std::cos(angle), length * std::sin(angle)};
}

}  // namespace

DCT3D_WIDE void ScaleFilter::measure(const Picture& picture, const Box& box,
                                     Pyramid& pyramid) const {
  static const auto kBasis = [] {
    Grid<Phasor, kFrequencies, kScales> basis;
    for (int k = 0; k < kFrequencies; ++k) {
      for (int s = 0; s < kScales; ++s) {
        const float hann = 0.5F + 0.5F * std::cos(scale_frequency(1) * (s - kMiddle));
        basis[k][s] = turn(-scale_frequency(k) * (s - kMiddle), hann);
      }
    }
    return basis;
  }();
  static const auto kWeights = cell_weights();

  // One read of the picture serves every size.
  constexpr int kSourceSize = 64;
  const float largest = std::exp(kMiddle * kStep);
  Grid<float, kSourceSize> source;
  sample_luma(picture, Gradients::region_for(box.scaled(kCore)).scaled(largest), kSourceSize,
              source[0]);
  Grid<uint8_t, kSourceSize> bytes;
  for (int i = 0; i < kSourceSize * kSourceSize; ++i) {
    bytes.cells[i] = static_cast<uint8_t>(std::min(source.cells[i] + 0.5F, 255.F));
  }
  const Picture excerpt{
      kSourceSize, kSourceSize, ColourSpace::kGrey, {Component{bytes[0], kSourceSize}}};

  std::array<std::array<Gradients::Cells, kGradientGroups>, kScales> features;
  for (int s = 0; s < kScales; ++s) {
    const auto side = [&](int steps) { return kSourceSize * std::exp((steps - kMiddle) * kStep); };
    const Box region =
        Box::around(excerpt.bounds().centre(), side(s - kMiddle), side(axis_ * (s - kMiddle)));
    Gradients::Patch patch;
    sample_luma(excerpt, region, Gradients::kSamples, patch[0]);
    Gradients::compute(patch, features[s].data());
  }
  constexpr int kGroupSize = kScaleCells * kScaleCells;
  // The mean over all sizes says nothing about size.
  for (int k = 1; k < kFrequencies; ++k) {
    for (int i = 0; i < kFeatures; ++i) {
      Phasors total{};
      for (int s = 0; s < kScales; ++s) {
        const Lanes value = features[s][i / kGroupSize].cells[i % kGroupSize];
        total += {value * kBasis[k][s].re, value * kBasis[k][s].im};
      }
      pyramid[k][i] = total * kWeights.cells[i % kGroupSize];
    }
  }
}

DCT3D_WIDE float ScaleFilter::estimate(const Pyramid& pyramid) const {
  constexpr float kRegulariser = 0.01F;
  std::array<Phasor, kFrequencies> response{};
  for (int k = 1; k < kFrequencies; ++k) {
    Phasors total{};
    for (int i = 0; i < kFeatures; ++i) {
      total += pyramid[k][i].times(mean_[k][i].conjugate());
    }
    const float width = kPeakSteps * scale_frequency(k);
    response[k] = sum(total * (std::exp(-width * width / 2) / (power_[k] + kRegulariser)));
  }
  const auto response_at = [&](float steps) {
    float total = 0;
    for (int k = 1; k < kFrequencies; ++k) {
      const Phasor phase = turn(scale_frequency(k) * steps);
      total += response[k].re * phase.re - response[k].im * phase.im;
    }
    return total;
  };
  // Climbing from no change ignores far peaks, which are not the target's.
  constexpr float kStride = 0.125F;
  const float stride = response_at(kStride) > response_at(-kStride) ? kStride : -kStride;
  float steps = 0;
  while (std::abs(steps) < kMaxSteps && response_at(steps + stride) > response_at(steps)) {
    steps += stride;
  }
  return std::exp(steps * kStep);
}

DCT3D_WIDE void ScaleFilter::learn(const Pyramid& pyramid, float rate) {
  for (int k = 1; k < kFrequencies; ++k) {
    Lanes power{};
    for (int i = 0; i < kFeatures; ++i) {
      mean_[k][i] = mean_[k][i] * (1 - rate) + pyramid[k][i] * rate;
      power += pyramid[k][i].power();
    }
    power_[k] += (sum(power) - power_[k]) * rate;
  }
}

}  // namespace dct3d::tracking
