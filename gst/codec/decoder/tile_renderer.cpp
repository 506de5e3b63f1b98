// Inverts all of a tile's blocks in one batch, and stores them row by row.
#include "codec/decoder/tile_renderer.h"

#include "codec/format/hot.h"

namespace dct3d {
namespace {

/// With fewer moving cubes than this, a row is stored as if still, and they are stored over it.
constexpr int kBusyRow = 3;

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
                         ParsedTile& parsed) {
  const Kernels& kernels = target.kernels;
  BlockList* const lists = &parsed.lists[row.first];
  for_each_bit(row.among(parsed.planes), [&](size_t i) {
    kernels.inverse_across(lists[i], frames_[i]);
    lists[i] = list_of(frames_[i]);
  });

  const size_t even_count = row.count + row.count % 2;
  std::array<const Block*, kMaxRowCubes> blocks;
  for (size_t i = 0; i < kMaxRowCubes; i++) {
    blocks[i] = lists[std::min(i, row.count - 1)][0];
  }
  const unsigned moving = row.among(parsed.moving());
  if (2 * kMaxRowCubes * std::popcount(moving) < 2 * kBusyRow * row.count) {
    const size_t frames = moving == 0 && staging_.holds(pixels) ? 1 : target.frame_count;
    kernels.store_row(blocks.data(), even_count, pixels, 0, frames);
    for_each_bit(moving, [&](size_t i) { kernels.store_frames(lists[i], frames, pixels, i); });
    return;
  }
  for (size_t t = 0; t < target.frame_count; t++) {
    for_each_bit(moving, [&](size_t i) { blocks[i] = lists[i][t]; });
    kernels.store_row(blocks.data(), even_count, pixels, t, t + 1);
  }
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
    target.canvas.prefetch(row);
    store(target, row, windows[r], parsed);
  });
  target.canvas.close(tile, rows, moving, windows, staging_);
}

}  // namespace dct3d
