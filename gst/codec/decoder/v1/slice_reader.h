// Reads the tiles of a slice of format version 1.
#pragma once

#include "codec/decoder/parsed_tile.h"
#include "codec/decoder/v1/cube_reader.h"
#include "codec/format/references.h"

namespace dct3d::v1 {

class SliceReader {
 public:
  SliceReader(const GroupReading& group, Bytes data)
      : group_(group), in_(data, group.header), steps_(group.multipliers, group.header) {}

  /// Takes the slice's tiles in turn, and updates their references. Returns false on damage.
  bool read(size_t tile, Block* references, ParsedTile& out) noexcept;

 private:
  void read_cube(size_t cube, Block& reference, ParsedTile& out);
  const Block* update(const Block& multipliers, Block& reference, ParsedTile& out);
  void read_planes(const Multipliers& multipliers, Block& reference, BlockList& planes,
                   ParsedTile& out);
  void read_frames(const Block& multipliers, Block& reference, BlockList& frames, ParsedTile& out);

  const GroupReading& group_;
  CubeReader in_;
  DcPredictor dc_;
  StepCursor<Multipliers> steps_;
};

}  // namespace dct3d::v1
