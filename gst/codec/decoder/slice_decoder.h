// Turns slices into pixels, and conceals the tiles that no slice covers.
#pragma once

#include "codec/decoder/tile_parser.h"
#include "codec/format/canvas.h"
#include "codec/format/slice.h"

namespace dct3d {

/// Holds one thread's scratch space.
class SliceDecoder {
 public:
  /// Returns how many tiles were sound. The rest are left to be concealed.
  size_t decode(const GroupState& group, const Slice& slice, References& references,
                const OutputCanvas& canvas) noexcept;

  /// Shows the references of the tiles from `first` up to `end`.
  void conceal(const GroupState& group, size_t first, size_t end, References& references,
               const OutputCanvas& canvas);

 private:
  void render(const GroupState& group, const CubeRow& row, const Window<uint8_t>& window);

  ParsedRow parsed_;
  Staging staging_;
  uint8_t short_group_[kGroupFrames][8][kTileWidth];
};

}  // namespace dct3d
