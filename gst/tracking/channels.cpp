// Gradient histograms and colour channels on a grid of cells.
#include "tracking/channels.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {
namespace {

/// Gradient strength by orientation, and the same with the opposite directions counted negative.
struct alignas(sizeof(Lanes)) Votes {
  Lanes total;
  Lanes balance;

  Votes operator+(const Votes& b) const { return {total + b.total, balance + b.balance}; }
  Votes operator*(float b) const { return {total * b, balance * b}; }
};

/// Shares a gradient between the two nearest of eight orientations, without an angle or a branch.
Votes vote(float dx, float dy, float magnitude) {
  constexpr float kA = 0.92387953F;
  constexpr float kB = 0.70710678F;
  constexpr float kC = 0.38268343F;  // The sine of the angle between orientations.
  constexpr Lanes kCosines = {1, kA, kB, kC, 0, -kC, -kB, -kA};
  constexpr Lanes kSines = {0, kC, kB, kA, 1, kA, kB, kC};
  const Lanes along = dx * kCosines + dy * kSines;
  const Lanes across = dx * (kSines / kC) - dy * (kCosines / kC);
  const Lanes share = at_least(magnitude - times_sign(across, across), 0);
  return {share, times_sign(share, along)};
}

/// The votes of two rows of samples, spread linearly over the cells of a row.
template <int kSide>
void vote_rows(const float* top_left, std::array<Votes, kSide>& cells) {
  constexpr int kWidth = kSide * kCellSize;
  constexpr int kStride = kWidth + 2;
  Grid<float, 2, kWidth> dx;
  Grid<float, 2, kWidth> dy;
  Grid<float, 2, kWidth> magnitude;
  for (int y = 0; y < 2; ++y) {
    const float* const row = top_left + y * kStride;
    for (int x = 0; x < kWidth; ++x) {
      dx[y][x] = row[x + 1] - row[x - 1];
      dy[y][x] = row[x + kStride] - row[x - kStride];
      magnitude[y][x] = std::sqrt(dx[y][x] * dx[y][x] + dy[y][x] * dy[y][x]);
    }
  }
  std::array<Votes, 2 * kSide + 2> halves;
  for (int i = 0; i < 2 * kSide; ++i) {
    const auto at = [&](int y, int x) { return vote(dx[y][x], dy[y][x], magnitude[y][x]); };
    halves[i + 1] = (at(0, 2 * i) + at(0, 2 * i + 1)) + (at(1, 2 * i) + at(1, 2 * i + 1));
  }
  halves.front() = halves[1];
  halves.back() = halves[2 * kSide];
  for (int x = 0; x < kSide; ++x) {
    const Votes* const near = &halves[2 * x];
    cells[x] = (near[0] + near[3]) * 0.25F + (near[1] + near[2]) * 0.75F;
  }
}

template <int kSide>
void accumulate(const float* patch, Grid<Lanes, kSide>& total, Grid<Lanes, kSide>& balance) {
  constexpr int kStride = kSide * kCellSize + 2;
  total = {};
  balance = {};
  std::array<Votes, kSide> cells;
  for (int half = 0; half < 2 * kSide; ++half) {
    vote_rows<kSide>(patch + (2 * half + 1) * kStride + 1, cells);
    const int own = half / 2;
    const int other = std::clamp(half % 2 == 0 ? own - 1 : own + 1, 0, kSide - 1);
    for (int x = 0; x < kSide; ++x) {
      total[own][x] += cells[x].total * 0.75F;
      balance[own][x] += cells[x].balance * 0.75F;
      total[other][x] += cells[x].total * 0.25F;
      balance[other][x] += cells[x].balance * 0.25F;
    }
  }
}

/// One over the gradient strength of the four cells around each corner of the grid.
template <int kSide>
void corner_gains(const Grid<Lanes, kSide>& total, Grid<float, kSide + 1>& gains) {
  // Keeps the noise of flat areas from being raised to the level of edges.
  constexpr float kNoise = 30000;
  Grid<float, kSide + 2> energy;
  for (int y = 0; y < kSide + 2; ++y) {
    const Lanes* const row = total[std::clamp(y - 1, 0, kSide - 1)];
    for (int x = 0; x < kSide; ++x) {
      energy[y][x + 1] = sum(row[x] * row[x]);
    }
    energy[y][0] = energy[y][1];
    energy[y][kSide + 1] = energy[y][kSide];
  }
  for (int y = 0; y <= kSide; ++y) {
    for (int x = 0; x <= kSide; ++x) {
      gains[y][x] = 1 / std::sqrt(energy[y][x] + energy[y][x + 1] + energy[y + 1][x] +
                                  energy[y + 1][x + 1] + kNoise);
    }
  }
}

template <int kSide>
DCT3D_WIDE void histograms(const float* patch, Grid<Lanes, kSide>* groups) {
  constexpr float kClip = 0.2F;
  accumulate(patch, groups[0], groups[1]);
  Grid<float, kSide + 1> gains;
  corner_gains(groups[0], gains);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      const auto normalised = [&](const Lanes& votes) {
        return (at_most(votes * gains[y][x], kClip) + at_most(votes * gains[y][x + 1], kClip) +
                at_most(votes * gains[y + 1][x], kClip) +
                at_most(votes * gains[y + 1][x + 1], kClip)) *
               0.5F;
      };
      const Lanes total = groups[0][y][x];
      const Lanes balance = groups[1][y][x];
      groups[0][y][x] = normalised((total + balance) * 0.5F);
      groups[1][y][x] = normalised((total - balance) * 0.5F);
      groups[2][y][x] = normalised(total);
    }
  }
}

template <int kSide>
DCT3D_WIDE void colour_names(const ColourPatch<2 * kSide>& patch, Grid<Lanes, kSide>& names) {
  // Black, grey, white, and five hues. Chroma is compressed, as most real colours are dull.
  constexpr Lanes kLuma = {-0.8F, 0, 0.8F, 0, 0, 0, 0, 0};
  constexpr Lanes kBlue = {0, 0, 0, 0.7F, 0.22F, -0.57F, -0.57F, 0.22F};
  constexpr Lanes kRed = {0, 0, 0, 0, 0.67F, 0.41F, -0.41F, -0.67F};
  constexpr float kHalfSaturation = 16;
  constexpr float kGain = 0.5F;  // About as strong as a group of gradient channels.
  for (int y = 0; y < kSide; ++y) {
    std::array<float, kSide> luma;
    std::array<float, kSide> blue;
    std::array<float, kSide> red;
    for (int x = 0; x < kSide; ++x) {
      const auto mean = [&](const Grid<float, 2 * kSide>& map) {
        return (map[2 * y][2 * x] + map[2 * y][2 * x + 1] + map[2 * y + 1][2 * x] +
                map[2 * y + 1][2 * x + 1]) /
               4;
      };
      const float u = mean(patch.blue);
      const float v = mean(patch.red);
      const float gain = 1 / (std::sqrt(u * u + v * v) + kHalfSaturation);
      luma[x] = mean(patch.luma) / 128 - 1;
      blue[x] = u * gain;
      red[x] = v * gain;
    }
    for (int x = 0; x < kSide; ++x) {
      const Lanes dl = luma[x] - kLuma;
      const Lanes db = blue[x] - kBlue;
      const Lanes dr = red[x] - kRed;
      const Lanes nearness = at_least(1 - (dl * dl + db * db + dr * dr), 0);
      names[y][x] = nearness * nearness * kGain;
    }
  }
}

}  // namespace

template <int kSide>
void GradientHistograms<kSide>::compute(const Patch& patch, Cells* groups) {
  histograms<kSide>(patch[0], groups);
}

template class GradientHistograms<kCells>;
template class GradientHistograms<kPoseCells>;

template <int kSide>
void name_colours(const ColourPatch<2 * kSide>& patch, Grid<Lanes, kSide>& names) {
  colour_names<kSide>(patch, names);
}

template void name_colours(const ColourWindow&, Channels&);
template void name_colours(const ColourPatch<2 * kPoseCells>&, Grid<Lanes, kPoseCells>&);

}  // namespace dct3d::tracking
