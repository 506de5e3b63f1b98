// Gradient histograms and colour channels on a grid of cells.
#pragma once

#include <array>

#include "tracking/fourier.h"
#include "tracking/picture.h"

namespace dct3d::tracking {

/// The side of a cell, in samples.
inline constexpr int kCellSize = 4;

/// Groups of eight channels: orientations up to 180 degrees, past 180, and both together.
inline constexpr int kGradientGroups = 3;
/// Those and one of colour.
inline constexpr int kGroups = kGradientGroups + 1;

/// Histograms of oriented gradients, normalised in the manner of Felzenszwalb, for a square of
/// `kSide` cells.
template <int kSide>
class GradientHistograms {
 public:
  /// The side of the input: gradients need one more sample all round.
  static constexpr int kSamples = kSide * kCellSize + 2;
  using Patch = Grid<float, kSamples>;
  using Cells = Grid<Lanes, kSide>;

  /// The region to sample so that the cells cover `box`.
  static Box region_for(const Box& box) { return box.scaled(kSamples / (kSamples - 2.F)); }

  /// Fills `groups[0]` to `groups[kGradientGroups - 1]`.
  static void compute(const Patch& patch, Cells* groups);
};

/// The side of a view of the target alone, in cells.
inline constexpr int kPoseCells = 8;

/// The search window at two samples per cell, the resolution at which targets are located.
inline constexpr int kMapSize = 2 * kCells;
using Map = Grid<float, kMapSize>;
using ColourWindow = ColourPatch<kMapSize>;

/// How near each cell's colour is to each of eight basic colours.
template <int kSide>
void name_colours(const ColourPatch<2 * kSide>& patch, Grid<Lanes, kSide>& names);

}  // namespace dct3d::tracking
