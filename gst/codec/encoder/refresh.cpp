// Picks each group's band.
#include "codec/encoder/refresh.h"

#include <numeric>

namespace dct3d {

Band Refresh::next(bool starts_round, size_t frames, size_t frames_left) {
  if (starts_round) {
    next_tile_ = 0;
    credit_ = 0;
  }
  // Every tile counts for a little, so that a blank picture takes a round too.
  const auto cost = [&](size_t tile) { return costs_[tile] + 1.0; };
  const size_t first = next_tile_;
  const double left =
      std::accumulate(costs_.begin() + first, costs_.end(), 0.0) + costs_.size() - first;
  credit_ += (left - credit_) * frames / frames_left;
  while (next_tile_ < costs_.size() &&
         (next_tile_ == 0 || frames >= frames_left || cost(next_tile_) < 2 * credit_)) {
    credit_ -= cost(next_tile_++);
  }
  return next_tile_ > first ? Band{first, next_tile_ - first} : Band{};
}

}  // namespace dct3d
