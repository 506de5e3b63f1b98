// Spreads the work of a key group over a round of groups, as bands of equal cost.
#pragma once

#include <vector>

#include "codec/format/header.h"

namespace dct3d {

class Refresh {
 public:
  explicit Refresh(size_t tile_count = 0) : costs_(tile_count) {}

  /// Takes note of a tile's size when it is coded afresh. Threads may record different tiles.
  void record(size_t tile, size_t bytes) { costs_[tile] = static_cast<uint32_t>(bytes); }

  /// The band for a group of `frames`, with `frames_left` in the round, counting those.
  Band next(bool starts_round, size_t frames, size_t frames_left);

  bool is_done() const { return next_tile_ == costs_.size(); }

 private:
  std::vector<uint32_t> costs_;
  size_t next_tile_ = 0;
  double credit_ = 0;  ///< What earlier groups left of their shares.
};

}  // namespace dct3d
