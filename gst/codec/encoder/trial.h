// Estimates what a group would take at a step, by coding a few of its tiles.
#pragma once

#include "codec/encoder/costs.h"
#include "codec/encoder/rate_control.h"
#include "codec/encoder/tile_encoder.h"
#include "codec/encoder/tile_offsets.h"

namespace dct3d {

/// The tiles' last costs are the forecast, and the sample corrects it. So steady video takes very
/// few tiles, and only a surprise near the limit takes many.
class Trial {
 public:
  /// The memory is only read.
  Trial(const GroupWriting& group, const TileOffsets& offsets, const Costs& costs, Memory& memory,
        TileEncoder& tiles, SliceWriter& slice);

  /// At the step that the group's header now has.
  Estimate estimate(const Question& question);

 private:
  size_t code(size_t tile);

  const GroupWriting& group_;
  const TileOffsets& offsets_;
  const Costs& costs_;
  Memory& memory_;
  TileEncoder& tiles_;
  SliceWriter& slice_;

  TileNotes notes_;
  std::array<Block, kMaxTileCubes> references_;
  std::array<uint8_t, 64 * kMaxTileCubes> snapshots_;
};

}  // namespace dct3d
