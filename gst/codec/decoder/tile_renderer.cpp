// Inverts all of a tile's blocks in one batch, and stores them row by row.
#include "codec/decoder/tile_renderer.h"

#include "codec/format/hot.h"

namespace dct3d {
namespace {

/// Asks for the lines to the right, which are likely to be written next if these are.
[[gnu::always_inline]] inline void fetch_next(const Window<uint8_t>& pixels, size_t frames) {
  for (size_t t = 0; t < frames; t++) {
    const auto start = reinterpret_cast<uintptr_t>(pixels.frame[t]) + kTileWidth;
    for (ptrdiff_t y = 0; y < 8; y++) {
      __builtin_prefetch(reinterpret_cast<const void*>(start + y * pixels.stride), 1, 2);
    }
  }
}

}  // namespace

/// Afterwards every cube of the rows has a list, of samples.
void TileRenderer::invert_space(const Kernels& kernels, const Tile& tile, unsigned rows,
                                const Block* references, ParsedTile& parsed) {
  std::array<const Block*, 8 * kMaxTileCubes> sources;
  std::array<Block*, 8 * kMaxTileCubes> results;
  size_t count = parsed.block_count;
  for (size_t n = 0; n < count; n++) {
    sources[n] = results[n] = &parsed.blocks[n];
  }
  CubeSet shown = 0;
  for_each_bit(rows, [&](size_t r) {
    shown |= low_bits(~CubeSet{0}, tile.storage[r].count) << tile.storage[r].first;
  });
  for_each_bit(shown & ~parsed.coded, [&](size_t cube) {
    sources[count] = &references[cube];
    parsed.lists[cube][0] = results[count] = &parsed.blocks[count];
    count++;
  });
  kernels.inverse_space(sources.data(), results.data(), count);
}

void TileRenderer::store(const Target& target, const CubeRow& row, const Window<uint8_t>& pixels,
                         const ParsedTile& parsed) {
  const Kernels& kernels = target.kernels;
  const BlockList* const lists = &parsed.lists[row.first];
  const unsigned moving = row.among(parsed.moving());
  const size_t frames = moving == 0 && staging_.holds(pixels) ? 1 : target.frame_count;
  // Whole rows store faster than single cubes, so moving cubes are written as stills first.
  if (moving != row.among(~CubeSet{0})) {
    std::array<const Block*, kMaxRowCubes> blocks;
    for (size_t i = 0; i < kMaxRowCubes; i++) {
      blocks[i] = lists[std::min(i, row.count - 1)][0];
    }
    kernels.store_stills(blocks.data(), row.count + row.count % 2, frames, pixels);
  }
  for_each_bit(row.among(parsed.frames),
               [&](size_t i) { kernels.store_frames(lists[i], frames, pixels, i); });
  for_each_bit(row.among(parsed.planes), [&](size_t i) {
    if (frames == kGroupFrames) {
      kernels.inverse_time(lists[i], pixels, i);
    } else {
      Cube all;
      kernels.inverse_across(lists[i], all);
      kernels.store_frames(list_of(all), frames, pixels, i);
    }
  });
}

DCT3D_HOT void TileRenderer::render(const Target& target, const Tile& tile, unsigned rows,
                                    const Block* references, ParsedTile& parsed) noexcept {
  rows = target.canvas.widen(tile, rows);
  invert_space(target.kernels, tile, rows, references, parsed);
  TileWindows<uint8_t> windows;
  target.canvas.open(tile, rows, staging_, windows);
  unsigned moving = 0;
  for_each_bit(rows, [&](size_t r) {
    const CubeRow& row = tile.storage[r];
    moving |= unsigned{row.among(parsed.moving()) != 0} << r;
    if (staging_.holds(windows[r])) {
      target.canvas.prefetch(row);
    } else {
      fetch_next(windows[r], target.frame_count);
    }
    store(target, row, windows[r], parsed);
  });
  target.canvas.close(tile, rows, moving, windows, staging_);
}

}  // namespace dct3d
