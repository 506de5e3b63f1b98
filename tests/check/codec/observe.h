// Counts the symbols of a group of the newest version, without making pictures.
#pragma once

#include "codec/decoder/slice_reader.h"

namespace dct3d::test {

inline void tally_group(const GroupHeader& header, Bytes payload, SymbolReader::Tally& tally) {
  const StepTable<Multipliers> multipliers(header);
  const Tiling tiling(header.format);
  const std::vector<Tile> tiles = tiling.tiles();
  const GroupReading group = {header, tiling, tiles, kernels(header.transform, Backend::kAuto),
                              multipliers};
  std::vector<Slice> slices;
  find_slices(payload, tiles.size(), slices);
  SliceReader reader(&tally);
  for (const Slice& slice : slices) {
    reader.start(group, slice);
  }
}

}  // namespace dct3d::test
