// Inverts all of a tile's blocks in one batch.
#include "codec/decoder/mosaic.h"

#include "codec/format/hot.h"

namespace dct3d {

void Mosaic::Shelf::extend() {
  constexpr size_t kSquares = 4096;
  if (used_ == boards_.size()) {
    boards_.push_back(allocate_aligned<Square>(kSquares));
  }
  next_ = boards_[used_++].get();
  end_ = next_ + kSquares;
}

Mosaic::Mosaic(const Tiling& tiling, size_t threads)
    : per_tile_(tiling.cubes_per_tile()),
      firsts_(allocate_aligned<Square>(per_tile_ * tiling.tile_count())),
      shown_(allocate_aligned<const Square*>(per_tile_ * tiling.tile_count())),
      shelves_(threads),
      tiles_(tiling.tile_count()),
      pending_(tiling.tile_count()) {}

void Mosaic::begin_group(const Kernels& kernels, size_t frame_count) {
  kernels_ = &kernels;
  frame_count_ = frame_count;
  for (auto& shelves : shelves_) {
    std::ranges::for_each(shelves, &Shelf::clear);
  }
}

void Mosaic::invert(const CoefficientReader::Visit& visit) {
  const ParsedTile& parsed = visit.parsed;
  TileFrames& tile = tiles_[visit.tile];
  for (size_t t = 1; t < frame_count_ && parsed.moving() != 0; t++) {
    tile.later[t] = shelves_[visit.worker][t].next();
  }
  invert_tile(visit, low_bits(parsed.renewed ? ~CubeSet{0} : parsed.coded | tile.unsettled,
                              visit.cubes.cube_count));
}

/// Frame 0 of the `cubes` is made anew.
DCT3D_HOT void Mosaic::invert_tile(const CoefficientReader::Visit& visit, CubeSet cubes) noexcept {
  ParsedTile& parsed = visit.parsed;
  TileFrames& tile = tiles_[visit.tile];
  const CubeSet planes = parsed.planes, frames = parsed.frames;
  Square* const firsts = tile.later[0] = &firsts_[visit.tile * per_tile_];
  const Square** const shown = &shown_[visit.tile * per_tile_];
  std::array<const Block*, kGroupFrames * kMaxTileCubes> sources;
  std::array<Square*, kGroupFrames * kMaxTileCubes> results;
  size_t count = 0;
  for_each_bit(cubes, [&](size_t cube) {
    const Block* const listed = parsed.lists[cube][0];
    sources[count] = frames >> cube & 1 ? listed : &visit.references[cube];
    shown[cube] = results[count] = &firsts[cube];
    count += ~planes >> cube & 1;
  });
  tile.changes[0] |= cubes;
  tile.unsettled = tile.planes = planes;
  unsigned pending = 1;
  for (size_t t = 1; t < frame_count_ && (planes | frames) != 0; t++) {
    CubeSet changes = planes;
    Square* next = tile.later[t] + std::popcount(planes);
    for_each_bit(frames, [&](size_t cube) {
      const bool changed = parsed.lists[cube][t] != parsed.lists[cube][t - 1];
      sources[count] = parsed.lists[cube][t];
      results[count] = next;
      count += changed;
      next += changed;
      changes |= CubeSet{changed} << cube;
    });
    shelves_[visit.worker][t].fill_up_to(next);
    tile.unsettled |= tile.changes[t] = changes;
    pending |= unsigned{changes != 0} << t;
  }
  pending_[visit.tile] = static_cast<uint8_t>(pending);
  kernels_->inverse_pixels(sources.data(), results.data(), count);
  if (planes != 0) {
    invert_planes(parsed, tile.later);
  }
}

/// `frames` starts with the tile's first squares.
void Mosaic::invert_planes(ParsedTile& parsed, SquareList frames) const {
  std::array<Block*, kGroupFrames * kMaxTileCubes> planes;
  size_t count = 0;
  for_each_bit(parsed.planes, [&](size_t cube) {
    for (const Block* plane : parsed.lists[cube]) {
      planes[count] = const_cast<Block*>(plane);  // All but kZeroBlock are the tile's own.
      count += plane != &kZeroBlock;
    }
  });
  kernels_->inverse_space(planes.data(), planes.data(), count);

  std::array<Square, kMaxTileCubes> dropped;
  std::fill(frames.begin() + frame_count_, frames.end(), dropped.data());
  Square* const firsts = frames[0];
  for_each_bit(parsed.planes, [&](size_t cube) {
    frames[0] = &firsts[cube];
    kernels_->inverse_time(parsed.lists[cube], frames);
    for (Square*& frame : frames) {
      frame++;
    }
  });
}

}  // namespace dct3d
