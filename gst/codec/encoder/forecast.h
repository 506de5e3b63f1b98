// Tells from a cube's samples how to code it, and which of its transforms to leave out.
#pragma once

#include <algorithm>
#include <array>

#include "codec/format/volume.h"
#include "transforms/kernels.h"

namespace dct3d {

/// `changes` come from Kernels::measure, and `activity` from Kernels::forward_time.
class Forecast {
 public:
  Forecast(Transform transform, const Volume& volume, int step_index);

  /// This forecast is that of moving cubes.
  Calm calm(size_t frame_count, const Forecast& still) const;

  /// Planes suit a slow change that goes on through the group, under much texture. Frames suit one
  /// that is large, or comes at once. The powers are a fit to the rate and distortion of both ways,
  /// and cost under 1% more bits than knowing those. Planes would blur a brief flash of few pixels.
  bool prefers_frames(const Activity& changes, bool flashing, size_t frame_count) const {
    // Planes always have eight frames, and so pay for those that only fill the group up.
    static constexpr std::array<float, 9> kFullness = {0, 0, 0, 0, 0, 0.025F, 0.1F, 0.35F, 1};
    int sum = 0, most = 0;
    for (size_t t = 1; t < 8; t++) {
      sum += changes[t];
      most = std::max<int>(most, changes[t]);
    }
    const float largest = static_cast<float>(most) + step_;
    const float share = largest / (static_cast<float>(sum) + step_);
    return (flashing && share > 0.3F) ||
           (share * share) * (share * share) * (largest * largest) * largest >
               (static_cast<float>(changes[0]) + step_) * frames_threshold_ *
                   kFullness[frame_count];
  }

  /// A bit for the first frame, and for each that differs from the last.
  unsigned changed_frames(const Activity& changes) const { return 1 | above(changes, slight_); }

  /// Bit w is set if temporal plane w may hold a level.
  unsigned active_planes(const Activity& activity, bool flashing) const {
    return above(activity, idle_[flashing]);
  }

 private:
  static unsigned above(const Activity& values, const Activity& limits) {
    using Words = int16_t __attribute__((vector_size(16)));
    const Words bits = (std::bit_cast<Words>(values) > std::bit_cast<Words>(limits)) &
                       Words{1, 2, 4, 8, 16, 32, 64, 128};
    const auto halves = std::bit_cast<std::array<uint64_t, 2>>(bits);
    return static_cast<unsigned>((halves[0] | halves[1]) * 0x0001000100010001 >> 48);
  }

  /// The finest steps on normalised coefficients, in temporal plane 0 and in the others.
  float step_;
  float motion_step_;
  float frames_threshold_;
  Activity slight_;
  std::array<Activity, 2> idle_{};
};

}  // namespace dct3d
