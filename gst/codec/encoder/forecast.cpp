// Turns step sizes into the limits of the forecast.
#include "codec/encoder/forecast.h"

#include <algorithm>
#include <cmath>

#include "codec/format/multipliers.h"
#include "transforms/scaling.h"

namespace dct3d {
namespace {

// All in steps.
//
// These limit the sum of the magnitudes of a normalised temporal plane's 64 samples. At 8 a uniform
// change makes one coefficient of one step; noise spreads over all, and makes none.
constexpr double kIdle = 11;
constexpr double kIdleIfFlashing = 7;
/// For the sums over one, two and four planes, divided by their number. Fast change is mostly
/// noise.
constexpr std::array<double, 3> kSpreads = {10, 13, 17};

// A lone pixel makes a level if it changes by about this much: for one frame, and for good.
constexpr double kRange = 3.5;
constexpr double kLastingRange = 1.5;

// For sums over 64 pixels. At 2.8 a uniform change of all eight frames makes a level.
constexpr double kDrift = 4;
constexpr double kBrightness = 2.5;
/// For the change from one frame to the next, where it takes 8.
constexpr double kSlight = 2;

constexpr float kFramesThreshold = 10;  ///< In squared steps.

uint16_t limit(double value) { return static_cast<uint16_t>(std::min(value, 32766.0)); }

}  // namespace

Forecast::Forecast(Transform transform, const Volume& volume, int step_index) {
  const auto finest = [&](size_t first, size_t end) {
    return static_cast<float>(
        step_size(step_index) / kUnitWeight *
        *std::min_element(volume.begin() + 64 * first, volume.begin() + 64 * end));
  };
  step_ = finest(0, 1);
  motion_step_ = finest(1, 8);
  frames_threshold_ = kFramesThreshold * step_ * step_;
  slight_.fill(static_cast<int16_t>(limit(kSlight * step_)));
  for (size_t w = 1; w < 8; w++) {
    const double unit = finest(w, w + 1) / scaling(transform).forward[w];
    idle_[0][w] = static_cast<int16_t>(limit(kIdle * unit));
    idle_[1][w] = static_cast<int16_t>(limit(kIdleIfFlashing * unit));
  }
}

Calm Forecast::calm(size_t frame_count, const Forecast& still) const {
  // The spreads measure the one, two and four planes of a Haar transform, without its scaling.
  const size_t frames = std::bit_ceil(frame_count);
  // Repeated frames spread more. With no planes to catch it, noise is best left to still cubes.
  const double tolerance =
      std::sqrt(1.0 * frames / frame_count) * (frames < kGroupFrames ? 1.25 : 1);
  const double unit = 2 * motion_step_ / std::sqrt(frames) * tolerance;
  // A lone frame has no spread to show that it moves, so its drift has to.
  const double drift_step = still.step_ * (frames == 1 ? 0.3 : 1);
  return {.spreads = {limit(kSpreads[0] * unit), limit(kSpreads[1] * unit * std::sqrt(8)),
                      limit(kSpreads[2] * unit * 8)},
          .range = static_cast<uint8_t>(std::min(kRange * step_, 255.0)),
          .drift = limit(kDrift * drift_step),
          .noise_shift = static_cast<uint8_t>(frames == 8   ? 3
                                              : frames == 4 ? 2
                                                            : 1),
          .brightness = limit(kBrightness * drift_step),
          .peak = static_cast<uint8_t>(std::min(kLastingRange * still.step_, 255.0))};
}

}  // namespace dct3d
