// Turns slices into pixels, and conceals the tiles that no slice covers.
#include "codec/decoder/slice_decoder.h"

#include "codec/format/hot.h"

namespace dct3d {

void SliceDecoder::render(const Kernels& kernels, const CubeRow& row, const OutputCanvas& canvas) {
  kernels.inverse_space(parsed_.sources.data(), parsed_.results.data(), parsed_.queued);
  const Window<uint8_t> pixels = canvas.open(row, staging_);

  // Whole rows store faster than single cubes, so moving cubes are written as stills first.
  std::array<const Block*, kMaxRowCubes> stills;
  unsigned moving = 0;
  for (size_t i = 0; i < row.count; i++) {
    stills[i] = parsed_.lists[i][0];
    moving |= unsigned{parsed_.modes[i] != Mode::kStill} << i;
  }
  if (moving + 1 != 1U << row.count) {
    kernels.store_stills(stills.data(), row.count, pixels);
  }
  for_each_bit(moving, [&](size_t i) {
    const auto store =
        parsed_.modes[i] == Mode::kMoving ? kernels.inverse_time : kernels.store_frames;
    store(parsed_.lists[i], pixels, i);
  });
  canvas.close(row, pixels, staging_);
}

DCT3D_HOT size_t SliceDecoder::decode(const GroupState& group, const Slice& slice,
                                      References& references, const OutputCanvas& canvas) noexcept {
  TileParser parser(group, slice.bits);
  for (size_t done = 0; done < slice.tile_count; done++) {
    const size_t index = slice.first_tile + done;
    Block* blocks = references.of_tile(index);
    parser.begin_tile();
    for (const CubeRow& row : group.tiling.tile(index)) {
      parser.parse(row, blocks, canvas.ahead_of(row), parsed_);
      if (parser.failed()) {
        return done;
      }
      render(group.kernels, row, canvas);
      blocks += row.count;
    }
  }
  return slice.tile_count;
}

void SliceDecoder::conceal(const GroupState& group, size_t first, size_t end,
                           References& references, const OutputCanvas& canvas) {
  for (size_t index = first; index < end; index++) {
    const Block* blocks = references.of_tile(index);
    for (const CubeRow& row : group.tiling.tile(index)) {
      parsed_.queued = 0;
      for (size_t i = 0; i < row.count; i++) {
        parsed_.show(i, *blocks++);
      }
      render(group.kernels, row, canvas);
    }
  }
}

}  // namespace dct3d
