// The 2D Fourier transform of eight real channels at once.
//
// With a channel in each lane the butterflies need no shuffle. FFT libraries vectorise within one
// transform instead, which gains little at this size.
#pragma once

#include "tracking/lanes.h"

namespace dct3d::tracking {

/// The side of the search window, in cells.
inline constexpr int kCells = 32;
/// Horizontal frequencies that are kept; the others are their conjugates.
inline constexpr int kBands = kCells / 2 + 1;

using Channels = Grid<Lanes, kCells>;
/// Indexed [horizontal frequency][vertical frequency].
using Spectrum = Grid<Phasors, kBands, kCells>;

void to_spectrum(const Channels& channels, Spectrum& spectrum);

/// The exact inverse. It overwrites `spectrum` on the way.
void to_channels(Spectrum& spectrum, Channels& channels);

}  // namespace dct3d::tracking
