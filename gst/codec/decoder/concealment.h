// Makes the best of the references for tiles whose own data is missing.
#pragma once

#include <functional>
#include <vector>

#include "codec/format/header.h"
#include "codec/format/references.h"

namespace dct3d {

/// A flag for each tile.
using TileSet = std::vector<bool>;

class Concealment {
 public:
  Concealment(const GroupHeader& header, const Kernels& kernels, References& references);

  /// Gives tiles what the references show `by` pixels further on, wrapping round.
  void move(const TileSet& tiles, Shift by);

  /// Adds the tiles above and below.
  TileSet widened(const TileSet& tiles) const;

  /// Replaces tiles with flat cubes, between the nearest others above and below.
  void borrow(const TileSet& gaps, const TileSet& tiles);

  /// For each of the gaps, how far its brightness is from what borrow() would give, in samples.
  std::vector<double> misfits(const TileSet& gaps) const;

 private:
  using Pixels = std::array<uint8_t, 64>;
  using Guess = std::function<void(size_t tile, const CubeRow& row, Block& reference, double dc)>;

  Block& reference_at(int component, int x, int y) const;
  Pixels pixels_at(int component, int x, int y) const;
  void set_pixels(const Pixels& pixels, Block& reference) const;

  std::array<double, 3> mean_dcs(const TileSet& gaps) const;
  void guess(const TileSet& gaps, const Guess& take) const;

  Tiling tiling_;
  Transform transform_;
  const Kernels& kernels_;
  References& references_;
};

}  // namespace dct3d
