// Turns multipliers into the tables of the quantising kernels.
#include "codec/encoder/steps.h"

#include <algorithm>
#include <cmath>

#include "transforms/scaling.h"

namespace dct3d {
namespace {

// All in steps. Coding f steps as one removes 2f - 1 squared steps of error, and a bit is worth
// about an eighth of a squared step. So each bit that a level takes asks for a sixteenth more.
constexpr float kDeadZone = 0.64F;
constexpr double kColumnCost = 0.17;      ///< But for v = 0, which the cost of the block covers.
constexpr double kColumnCostRise = 0.03;  ///< For each v: high frequencies are rare.
constexpr double kBlockCost = 0.25;
constexpr double kMostWorth = 2;  ///< Past this, a larger level takes few more bits.

/// The steps of still cubes are meant for eight frames. This much coarser, they leave the same
/// error in each of fewer.
double coarsening(size_t frames) { return 3 * kQuarters * std::log2(1.0 * kGroupFrames / frames); }

/// From the output of the forward transform to the input of the inverse, undoing the halving.
/// Single frames have the scale of plane 0.
void set_scale(const Scaling& scaling, size_t w, Quanta& quanta) {
  const auto axis = [&](size_t k) { return scaling.forward[k] * scaling.inverse[k]; };
  for (size_t i = 0; i < 64; i++) {
    const double factor = 2 * (1 << kFractionBits) * axis(w) * axis(i / 8) * axis(i % 8);
    const int whole = 1 + static_cast<int>(factor + 0.01);
    quanta.whole[i] = static_cast<int16_t>(whole);
    quanta.fraction[i] = static_cast<int16_t>((static_cast<int>(65536 * factor / whole) + 1) / 2);
  }
}

Quanta quanta_of(const Scaling& scaling, size_t w, const Block& multipliers) {
  Quanta quanta;
  set_scale(scaling, w, quanta);
  quanta.multipliers = multipliers;
  for (size_t i = 0; i < 64; i++) {
    const auto multiplier = static_cast<float>(multipliers[i]);
    quanta.dead_zones[i] = static_cast<int16_t>(kDeadZone * multiplier);
    // The reciprocal of one falls just short, which leaves a level equal to its excess.
    quanta.reciprocals[i] =
        static_cast<int16_t>(static_cast<int>(std::min(65536 / multiplier, 65535.0F)));
  }
  quanta.most_worth = static_cast<int16_t>(std::min(kMostWorth * multipliers[0] + 1, 511.0));
  const auto cost = [&](double steps, size_t v) {
    return static_cast<int16_t>(std::min(steps * multipliers[v], quanta.most_worth / 3.0));
  };
  for (size_t v = 0; v < 8; v++) {
    quanta.column_costs[v] = cost(v == 0 ? 0 : kColumnCost + kColumnCostRise * v, v);
  }
  quanta.block_cost = cost(kBlockCost, 0);
  return quanta;
}

UpdateQuanta update_quanta_of(const Scaling& scaling, const Block& multipliers) {
  UpdateQuanta quanta;
  quanta.fresh = quanta.usual = quanta_of(scaling, 0, multipliers);
  quanta.fresh.dead_zones[0] = 0;
  quanta.fresh.reciprocals[0] = -1;
  quanta.fresh.multipliers[0] = 1;
  return quanta;
}

}  // namespace

int UpdateQuanta::quantise_dc(int difference) const {
  const int excess = std::abs(difference) - usual.dead_zones[0];
  const int level =
      (excess > 0) + (std::max(excess, 0) * static_cast<uint16_t>(usual.reciprocals[0]) >> 16);
  return difference < 0 ? -level : level;
}

Steps::Steps(Transform transform, const Volume& volume, int step_index)
    : forecast(transform, volume, step_index) {
  const Scaling& scale = scaling(transform);
  const Multipliers multipliers(transform, volume, step_index);
  plane_zero = update_quanta_of(scale, multipliers.planes[0]);
  frame = update_quanta_of(scale, multipliers.frame);
  for (size_t w = 1; w < 8; w++) {
    planes[w - 1] = quanta_of(scale, w, multipliers.planes[w]);
  }
}

// What stands still is mostly shown for longer than its group.
int still_refinement(size_t frame_count) {
  return static_cast<int>(std::lround(-coarsening(frame_count) / 2));
}

// What stands still in a fresh tile is shown until the tile is next fresh, so a finer step there
// pays once for each group in between: one quantizer and two thirds for each doubling of their
// number.
int fresh_refinement(size_t key_interval) {
  return static_cast<int>(std::lround(-coarsening(std::min(key_interval, 8 * kGroupFrames)) / 1.8));
}

}  // namespace dct3d
