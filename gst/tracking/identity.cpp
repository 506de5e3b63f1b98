// Knows a detected object again.
#include "tracking/identity.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace dct3d::tracking {
namespace {

constexpr int kSignatureSamples = 16;
constexpr size_t kRememberedSignatures = 64;

/// The means of the eighths of each band's sorted values.
Patch quantiles(Grid<float, kSignatureSamples>& samples) {
  constexpr int kBand = kSignatureSamples * kSignatureSamples / 8;
  constexpr int kEighth = kBand / 8;
  for (int band = 0; band < 8; ++band) {
    std::ranges::sort(std::span(samples.cells).subspan(band * kBand, kBand));
  }
  Patch patch;
  for (size_t i = 0; i < patch.size(); ++i) {
    const float* const first = samples.cells + i * kEighth;
    patch[i] = std::accumulate(first, first + kEighth, 0.F) / kEighth;
  }
  return patch;
}

}  // namespace

Signature signature_of(const Picture& picture, const Box& box) {
  // The sides of a box are mostly background.
  constexpr Point kCore = {0.6F, 0.9F};
  // With these, no value exceeds 0.2, which the memory's 16 bits hold.
  constexpr float kLumaGain = 0.1F;
  constexpr float kChromaGain = 0.2F;
  constexpr float kHalfSaturation = 20;
  ColourPatch<kSignatureSamples> samples;
  samples.sample(picture, Box::around(box.centre(), box.width * kCore.x, box.height * kCore.y));
  for (int i = 0; i < kSignatureSamples * kSignatureSamples; ++i) {
    // Dark and dull colours differ by little, and most things have them.
    float& blue = samples.blue.cells[i];
    float& red = samples.red.cells[i];
    const float gain = kChromaGain / (std::sqrt(blue * blue + red * red) + kHalfSaturation);
    blue *= gain;
    red *= gain;
    samples.luma.cells[i] = kLumaGain * std::log((samples.luma.cells[i] + 20) / 80);
  }
  return {quantiles(samples.luma), quantiles(samples.blue), quantiles(samples.red)};
}

Identity::Identity(const ModelOptions& options, const Signature& first)
    : memory_(options.transform, options.backend, first.size(), kRememberedSignatures) {
  // A full stack from the start keeps young and old memories' errors comparable.
  while (memory_.size() < 7) {
    memory_.remember(view_of(first));
  }
}

Identity::View Identity::view_of(const Signature& signature) const {
  View view;
  memory_.transform(signature, view);
  return view;
}

float Identity::likeness(const Signature& signature, bool lenient) const {
  constexpr float kErrorAtEvenOdds = 0.06F;
  const float even = std::max(kErrorAtEvenOdds, lenient ? 2 * usual_error_ : 0);
  return even / (even + memory_.error(view_of(signature)));
}

void Identity::remember(const Signature& signature) {
  constexpr float kRate = 0.1F;
  const View view = view_of(signature);
  usual_error_ += (memory_.error(view) - usual_error_) * kRate;
  memory_.remember(view);
}

}  // namespace dct3d::tracking
