// The frames of the last group, as squares of pixels that belong to no picture yet.
//
// Every cube has a square for frame 0, which lasts from group to group. A moving cube has one more
// for each later frame in which it changes. So what stands still is neither inverted nor stored
// again, and a decoder needs one picture at a time, not eight.
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "codec/decoder/coefficient_reader.h"

namespace dct3d {

class Mosaic {
 public:
  /// All its tiles must be taken before any is shown.
  Mosaic(const Tiling& tiling, size_t threads);

  void begin_group(const Kernels& kernels, size_t frame_count);

  /// Turns a tile's coefficients into squares. Threads may do so at once.
  void take(const CoefficientReader::Visit& visit) {
    const ParsedTile& parsed = visit.parsed;
    if (parsed.renewed || (parsed.coded | tiles_[visit.tile].unsettled) != 0) {
      invert(visit);
    }
  }

  /// Whether advance() would find anything.
  bool changes_by(size_t tile, size_t frame) const {
    return low_bits(pending_[tile], frame + 1) != 0;
  }

  /// Moves a tile on to a frame, and returns the cubes that have changed since it was last moved.
  CubeSet advance(size_t index, size_t frame) {
    TileFrames& tile = tiles_[index];
    const Square** const shown = &shown_[index * per_tile_];
    const auto due = static_cast<uint8_t>(low_bits(pending_[index], frame + 1));
    pending_[index] -= due;
    CubeSet changed = due % 2 != 0 ? std::exchange(tile.changes[0], 0) : 0;
    for_each_bit(due & ~1U, [&](size_t t) {
      const Square* square = tile.later[t];
      const auto show = [&](size_t cube) { shown[cube] = square++; };
      for_each_bit(tile.planes, show);
      for_each_bit(tile.changes[t] & ~tile.planes, show);
      changed |= tile.changes[t];
    });
    return changed;
  }

  /// For each of the tile's cubes, in the frame that it was last moved to.
  const Square* const* squares(size_t tile) const { return &shown_[tile * per_tile_]; }

  /// Asks for those of one row to be brought into the nearest cache.
  void fetch(size_t tile, const CubeRow& row) const {
    for (const Square* square : std::span(squares(tile) + row.first, row.count)) {
      fetch_line<Cache::kFirst>(square, 0);
    }
  }

 private:
  struct alignas(kCacheLine) TileFrames {
    CubeSet unsettled = ~CubeSet{0};  ///< The squares that they end on are not their references'.
    CubeSet planes = 0;
    std::array<CubeSet, kGroupFrames> changes{};
    /// From frame 1 on, a square for each of the changes: first for `planes`, then for the others.
    SquareList later{};
  };

  /// One thread's room for the squares of one later frame, which is then read in order. It grows to
  /// what the busiest group has needed.
  class alignas(kCacheLine) Shelf {
   public:
    /// Where a tile's squares may go.
    Square* next() {
      if (end_ - next_ < static_cast<ptrdiff_t>(kMaxTileCubes)) [[unlikely]] {
        extend();
      }
      return next_;
    }
    void fill_up_to(Square* end) { next_ = end; }
    void clear() {
      used_ = 0;
      next_ = end_ = nullptr;
    }

   private:
    void extend();

    std::vector<Aligned<Square>> boards_;
    size_t used_ = 0;
    Square* next_ = nullptr;
    Square* end_ = nullptr;
  };

  void invert(const CoefficientReader::Visit& visit);
  void invert_tile(const CoefficientReader::Visit& visit, CubeSet cubes) noexcept;
  void invert_planes(ParsedTile& parsed, SquareList frames) const;

  size_t per_tile_;
  const Kernels* kernels_ = nullptr;
  size_t frame_count_ = 0;

  Aligned<Square> firsts_;
  Aligned<const Square*> shown_;
  std::vector<std::array<Shelf, kGroupFrames>> shelves_;
  std::vector<TileFrames> tiles_;
  std::vector<uint8_t> pending_;  ///< For each tile, a bit for each frame whose changes wait.
};

}  // namespace dct3d
