// Counts the symbols of a group of the newest version, without making pictures.
#pragma once

#include "codec/decoder/slice_reader.h"

namespace dct3d::test {

inline void tally_group(const GroupHeader& header, Bytes payload, SymbolReader::Tally& tally) {
  const StepTable<Multipliers> multipliers(header);
  const GroupReading group = {header, Tiling(header.format),
                              kernels(header.transform, Backend::kAuto), multipliers};
  std::vector<Slice> slices;
  find_slices(payload, group.tiling.tile_count(), slices);
  SliceReader reader(&tally);
  for (const Slice& slice : slices) {
    reader.start(group, slice);
  }
}

}  // namespace dct3d::test
