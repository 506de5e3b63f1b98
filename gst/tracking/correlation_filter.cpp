// A correlation filter that finds a target's position in a window.
#include "tracking/correlation_filter.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dct3d::tracking {
namespace {

/// The width of the peak that the filter learns, as a share of the target's size.
constexpr float kLabelWidth = 0.075F;
/// Slows learning at frequencies where the window has little power.
constexpr float kInertia = 0.5F * kCells * kCells;
/// The share of the filter that outlasts one lesson.
constexpr float kRetention = 0.988F;

constexpr Point kMapCentre = {kCells, kCells};

using Ramp = std::array<Phasor, kCells>;

/// In radians per cell.
constexpr float frequency(int k) {
  return 2 * std::numbers::pi_v<float> * (k <= kCells / 2 ? k : k - kCells) / kCells;
}

/// The spectrum, along one axis, of a shift by `cells`.
Ramp shift_by(float cells) {
  Ramp ramp;
  for (int k = 0; k < kCells; ++k) {
    ramp[k] = {std::cos(frequency(k) * cells), -std::sin(frequency(k) * cells)};
  }
  // A fractional shift is undefined at the Nyquist frequency.
  ramp[kCells / 2] = {};
  return ramp;
}

Phasor correlate(const Features& features, const Features& weights, int u, int v) {
  Phasors total{};
  for (int group = 0; group < kGroups; ++group) {
    total += features[group][u][v].times(weights[group][u][v].conjugate());
  }
  return sum(total);
}

}  // namespace

CorrelationFilter::CorrelationFilter(float width, float height) {
  const float sigma = std::sqrt(width * height) * kLabelWidth;
  for (int k = 0; k < kCells; ++k) {
    const float phase = sigma * frequency(k);
    label_[k] = std::sqrt(2 * std::numbers::pi_v<float>) * sigma * std::exp(-phase * phase / 2);
  }
  for (int y = 0; y < kCells; ++y) {
    for (int x = 0; x < kCells; ++x) {
      // The box with soft edges, and a little more to hold the target's outline.
      constexpr float kOutline = 0.5F;
      const float dx = (2 * x + 1 - kCells) / (width + kOutline);
      const float dy = (2 * y + 1 - kCells) / (height + kOutline);
      support_[y][x] = 1 / (1 + std::pow(dx, 4.F) + std::pow(dy, 4.F));
    }
  }
}

DCT3D_WIDE void CorrelationFilter::respond(const Features& features, Map& response) const {
  // Four lanes of one inverse transform give the four samples within each cell.
  static const auto kPhases = [] {
    Grid<Phasors, 2, kCells> phases{};
    for (int lane = 0; lane < 4; ++lane) {
      for (int axis = 0; axis < 2; ++axis) {
        const Ramp ramp = shift_by(kCells / 2.F - (lane >> axis & 1) / 2.F);
        for (int k = 0; k < kCells; ++k) {
          phases[axis][k].re[lane] = ramp[k].re;
          phases[axis][k].im[lane] = ramp[k].im;
        }
      }
    }
    return phases;
  }();

  Spectrum spectrum;
  for (int u = 0; u < kBands; ++u) {
    for (int v = 0; v < kCells; ++v) {
      spectrum[u][v] =
          kPhases[0][u].times(kPhases[1][v]).times(correlate(features, weights_, u, v));
    }
  }
  Channels samples;
  to_channels(spectrum, samples);
  for (int y = 0; y < kMapSize; ++y) {
    for (int x = 0; x < kCells; ++x) {
      response[y][2 * x] = samples[y / 2][x][y % 2 * 2];
      response[y][2 * x + 1] = samples[y / 2][x][y % 2 * 2 + 1];
    }
  }
}

/// How much each tap of the filter may learn.
Grid<float, kCells> CorrelationFilter::trust(Point centre, const Map& ownership) const {
  constexpr float kLeast = 0.08F;
  constexpr float kOwned = 3;
  const int left = static_cast<int>(std::lround(centre.x)) - kCells;
  const int top = static_cast<int>(std::lround(centre.y)) - kCells;
  Grid<float, kCells> shares;
  for (int y = 0; y < kCells; ++y) {
    const float* const upper = ownership[std::clamp(top + 2 * y, 0, kMapSize - 2)];
    const float* const lower = upper + kMapSize;
    for (int x = 0; x < kCells; ++x) {
      const int i = std::clamp(left + 2 * x, 0, kMapSize - 2);
      const float owned = (upper[i] + upper[i + 1] + lower[i] + lower[i + 1]) / 4;
      shares[y][x] = support_[y][x] * (kLeast + kOwned * owned * owned);
    }
  }
  return shares;
}

DCT3D_WIDE void CorrelationFilter::step(const Features& features, Point centre,
                                        const Grid<float, kCells>& shares, float retention) {
  const Ramp across = shift_by((centre.x - kCells) / 2);
  const Ramp down = shift_by((centre.y - kCells) / 2);
  Grid<Phasor, kBands, kCells> steps;
  for (int u = 0; u < kBands; ++u) {
    for (int v = 0; v < kCells; ++v) {
      Lanes power{};
      for (const Spectrum& group : features) {
        power += group[u][v].power();
      }
      const float label = label_[u] * label_[v];
      const Phasor found = correlate(features, weights_, u, v);
      const Phasor error = {
          label * (across[u].re * down[v].re - across[u].im * down[v].im) - found.re,
          label * (across[u].re * down[v].im + across[u].im * down[v].re) - found.im};
      const float gain = 1 / (sum(power) + kInertia);
      steps[u][v] = {error.re * gain, -error.im * gain};
    }
  }

  Channels taps;
  Spectrum change;
  for (int group = 0; group < kGroups; ++group) {
    for (int i = 0; i < kBands * kCells; ++i) {
      change.cells[i] = features[group].cells[i].times(steps.cells[i]);
    }
    to_channels(change, taps);
    for (int i = 0; i < kCells * kCells; ++i) {
      taps.cells[i] *= shares.cells[i];
    }
    to_spectrum(taps, change);
    for (int i = 0; i < kBands * kCells; ++i) {
      weights_[group].cells[i] = weights_[group].cells[i] * retention + change.cells[i];
    }
  }
}

void CorrelationFilter::start(const Features& features, const Map& ownership) {
  constexpr int kFirstLessons = 16;
  first_ = {features, trust(kMapCentre, ownership)};
  for (int i = 0; i < kFirstLessons; ++i) {
    step(features, kMapCentre, first_->shares, kRetention);
  }
}

void CorrelationFilter::learn(const Features& features, Point centre, const Map& ownership) {
  constexpr unsigned kRehearsalPeriod = 4;
  if (first_ && ++lessons_ % kRehearsalPeriod == 0) {
    step(first_->features, kMapCentre, first_->shares, 1);
  }
  step(features, centre, trust(centre, ownership), kRetention);
}

}  // namespace dct3d::tracking
