// Turns step sizes into the limits of the forecast.
#include "codec/encoder/forecast.h"

#include <algorithm>
#include <cmath>

#include "codec/format/multipliers.h"
#include "transforms/scaling.h"

namespace dct3d {
namespace {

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
  for (size_t w = 1; w < 8; w++) {
    idle_[w] = static_cast<int16_t>(limit(9 * finest(w, w + 1) / scaling(transform).forward[w]));
  }
}

Calm Forecast::calm(size_t frames, const Forecast& still) const {
  // The spreads measure the one, two and four planes of a Haar transform, without its scaling.
  const double unit = 2 * motion_step_ / std::sqrt(frames);
  return {.spreads = {limit(9 * unit), limit(11 * unit * std::sqrt(8)), limit(14 * unit * 8)},
          .range = static_cast<uint8_t>(std::min(3.5 * step_, 255.0)),
          .drift = limit(2.5 * still.step_),
          .noise_shift = static_cast<uint8_t>(0 + (frames == 8 ? 3 : frames / 2)),
          .brightness = limit(1.5 * still.step_)};
}

Prospect Forecast::prospect(const Activity& changes, size_t frame_count) const {
  unsigned changed = 1;
  int total = 0;
  const int slight = static_cast<int>(1 * step_);
  for (size_t t = 1; t < 8; t++) {
    changed |= unsigned{changes[t] > slight} << t;
    total += changes[t];
  }
  changed = static_cast<unsigned>(changed & ((1U << frame_count) - 1));
  const bool planes = frame_count > 4 && total <= 3.5 * changes[0] + 140 * step_;
  return {planes, static_cast<uint8_t>(changed), static_cast<int>(8)};
}

}  // namespace dct3d
