// Turns slices into pixels, and conceals the tiles that no slice covers.
#include "codec/decoder/slice_decoder.h"

#include "codec/format/hot.h"

namespace dct3d {

void SliceDecoder::render(const GroupState& group, const CubeRow& row,
                          const Window<uint8_t>& window) {
  const Kernels& kernels = group.kernels;
  kernels.inverse_space(parsed_.sources.data(), parsed_.results.data(), parsed_.queued);
  // The kernels write eight frames.
  const size_t frames = group.header.frame_count;
  Window<uint8_t> pixels = window;
  for (size_t t = 0; t < kGroupFrames && frames < kGroupFrames; t++) {
    pixels.frame[t] = short_group_[t][0];
    pixels.stride = kTileWidth;
  }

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
  for (size_t t = 0; t < frames && frames < kGroupFrames; t++) {
    for (ptrdiff_t y = 0; y < 8; y++) {
      std::copy_n(short_group_[t][y], 8 * row.count, window.frame[t] + y * window.stride);
    }
  }
}

DCT3D_HOT size_t SliceDecoder::decode(const GroupState& group, const Slice& slice,
                                      References& references, const OutputCanvas& canvas) noexcept {
  TileParser parser(group, slice.bits);
  for (size_t done = 0; done < slice.tile_count; done++) {
    const size_t index = slice.first_tile + done;
    Block* blocks = references.of_tile(index);
    parser.begin_tile();
    const Tile tile = group.tiling.tile(index);
    const unsigned rows = (1U << tile.row_count) - 1;
    TileWindows<uint8_t> windows;
    canvas.open(tile, rows, staging_, windows);
    for (const CubeRow& row : tile) {
      canvas.prefetch(row);
      parser.parse(row, blocks, parsed_);
      if (parser.failed()) {
        return done;
      }
      render(group, row, windows[&row - tile.begin()]);
      blocks += row.count;
    }
    canvas.close(tile, rows, rows, windows, staging_);
  }
  return slice.tile_count;
}

void SliceDecoder::conceal(const GroupState& group, size_t first, size_t end,
                           References& references, const OutputCanvas& canvas) {
  for (size_t index = first; index < end; index++) {
    const Block* blocks = references.of_tile(index);
    const Tile tile = group.tiling.tile(index);
    const unsigned rows = (1U << tile.row_count) - 1;
    TileWindows<uint8_t> windows;
    canvas.open(tile, rows, staging_, windows);
    for (const CubeRow& row : tile) {
      parsed_.queued = 0;
      for (size_t i = 0; i < row.count; i++) {
        parsed_.show(i, *blocks++);
      }
      render(group, row, windows[&row - tile.begin()]);
    }
    canvas.close(tile, rows, 0, windows, staging_);
  }
}

}  // namespace dct3d
