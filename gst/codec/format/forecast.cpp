// Turns step sizes into the limits of the forecast.
#include "codec/format/forecast.h"

#include <algorithm>
#include <numbers>

namespace dct3d {
namespace {

// These limit the sum of the magnitudes of a normalised temporal plane's 64 samples, in steps. At 8
// a uniform change makes one coefficient of one step; noise spreads over all, and makes none.
constexpr double kIdle = 9;
/// For the sum over several planes, divided by their number. Fast change is mostly noise.
constexpr double kIdleQuarters = 11;
constexpr double kIdlePairs = 14;

uint16_t limit(double value) { return static_cast<uint16_t>(std::min(value, 32766.0)); }

}  // namespace

Forecast::Forecast(const std::array<double, 8>& steps, const Scaling& scaling) : idle_{} {
  for (size_t w = 1; w < 8; w++) {
    idle_[w] = static_cast<int16_t>(limit(kIdle * steps[w] / scaling.forward[w]));
  }
  // A Change measures the one, two and four planes of a Haar transform, without its scaling.
  constexpr double kRoot2 = std::numbers::sqrt2;
  const double step = *std::min_element(steps.begin() + 1, steps.end());
  calm_ = {.halves = limit(kIdle * step / kRoot2),
           .quarters = limit(kIdleQuarters * step * 2),
           .pairs = limit(kIdlePairs * step * 4 * kRoot2)};
}

}  // namespace dct3d
