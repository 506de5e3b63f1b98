// Shows every symbol of a group to an observer, without making pictures.
#pragma once

#include "codec/decoder/tile_parser.h"
#include "codec/format/slice.h"

namespace dct3d::test {

/// `Observer` is like NoObserver.
template <class Observer>
void observe_group(const GroupHeader& header, Bytes payload) {
  const Tiling tiling(header.format);
  const Quantiser quantiser(header.transform, header.volume);
  const GroupState group = {header, tiling, kernels(header.transform, Backend::kAuto), quantiser};
  std::vector<Slice> slices;
  find_slices(payload, tiling.tile_count(), slices);
  std::array<Block, kMaxTileCubes> references{};
  ParsedRow parsed;
  for (const Slice& slice : slices) {
    TileParser<Observer> parser(group, slice.bits);
    for (size_t i = 0; i < slice.tile_count; i++) {
      parser.begin_tile();
      for (const CubeRow& row : tiling.tile(slice.first_tile + i)) {
        parser.parse(row, &references[kMaxRowCubes], parsed);
      }
    }
  }
}

}  // namespace dct3d::test
