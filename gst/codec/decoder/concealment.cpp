// Works on the references alone, so that the updates of later groups build on what was shown.
#include "codec/decoder/concealment.h"

#include <cmath>

#include "transforms/scaling.h"

namespace dct3d {
namespace {

/// At this many lines from a known cube, the picture's mean is as good a guess as that cube.
constexpr double kLikeness = 64;

/// Calls `visit(tile, row, i)` for cube i of each row of these tiles.
template <class Visit>
void for_each_cube(const Tiling& tiling, const TileSet& tiles, Visit visit) {
  for (size_t tile = 0; tile < tiles.size(); tile++) {
    for (const CubeRow& row : tiles[tile] ? tiling.tile(tile) : Tile{}) {
      for (size_t i = 0; i < row.count; i++) {
        visit(tile, row, i);
      }
    }
  }
}

int left_of(const CubeRow& row, size_t i) { return row.x + 8 * static_cast<int>(i); }

}  // namespace

Concealment::Concealment(const GroupHeader& header, const Kernels& kernels, References& references)
    : tiling_(header.format),
      transform_(header.transform),
      kernels_(kernels),
      references_(references) {}

/// Of the cube that holds a sample.
Block& Concealment::reference_at(int component, int x, int y) const {
  const size_t tile = (y << tiling_.y_shift(component)) / kTileHeight * tiling_.columns() +
                      (x << tiling_.x_shift(component)) / kTileWidth;
  const Tile rows = tiling_.tile(tile);
  const CubeRow& row = *std::ranges::find_if(rows, [&](const CubeRow& candidate) {
    return candidate.component == component && y < candidate.y + 8;
  });
  return references_.of_tile(tile)[row.first + (x - row.x) / 8];
}

/// The 8x8 samples from any place, piece by piece from the cubes that hold them.
Concealment::Pixels Concealment::pixels_at(int component, int x, int y) const {
  const int width = tiling_.width(component);
  const int height = tiling_.height(component);
  Pixels pixels;
  for (int down = 0, lines = 0; down < 8; down += lines) {
    const int top = (y + down) % height;
    lines = std::min({8 - down, 8 - top % 8, height - top});
    for (int across = 0, count = 0; across < 8; across += count) {
      const int left = (x + across) % width;
      count = std::min({8 - across, 8 - left % 8, width - left});
      Block samples;
      const Block* const from = &reference_at(component, left, top);
      Block* const to = &samples;
      kernels_.inverse_space(&from, &to, 1);
      for (int line = 0; line < lines; line++) {
        std::transform(&samples[8 * (top % 8 + line)] + left % 8,
                       &samples[8 * (top % 8 + line)] + left % 8 + count,
                       &pixels[8 * (down + line) + across], [](int sample) {
                         const int whole = (sample + (1 << kFractionBits) / 2) >> kFractionBits;
                         return static_cast<uint8_t>(std::clamp(whole + 128, 0, 255));
                       });
      }
    }
  }
  return pixels;
}

void Concealment::set_pixels(const Pixels& pixels, Block& reference) const {
  // Times 8, and halved by the transform.
  constexpr double kGain = (1 << kFractionBits) / 4.0;
  std::ranges::transform(pixels, reference.begin(),
                         [](int pixel) { return static_cast<int16_t>(8 * (pixel - 128)); });
  Block* const block = &reference;
  kernels_.forward_space(&block, 1);
  const Scaling& scale = scaling(transform_);
  const auto axis = [&](size_t k) { return scale.forward[k] * scale.inverse[k]; };
  for (size_t i = 0; i < 64; i++) {
    reference[i] =
        static_cast<int16_t>(std::lrint(reference[i] * kGain * axis(i / 8) * axis(i % 8)));
  }
}

void Concealment::move(const TileSet& tiles, Shift by) {
  std::vector<Pixels> moved;
  moved.reserve(std::ranges::count(tiles, true) * tiling_.cubes_per_tile());
  for_each_cube(tiling_, tiles, [&](size_t, const CubeRow& row, size_t i) {
    moved.push_back(pixels_at(row.component,
                              left_of(row, i) + (by.x >> tiling_.x_shift(row.component)),
                              row.y + (by.y >> tiling_.y_shift(row.component))));
  });
  auto next = moved.begin();
  for_each_cube(tiling_, tiles, [&](size_t tile, const CubeRow& row, size_t i) {
    set_pixels(*next++, references_.of_tile(tile)[row.first + i]);
  });
}

TileSet Concealment::widened(const TileSet& tiles) const {
  const size_t columns = tiling_.columns();
  TileSet wider = tiles;
  for (size_t lower = columns; lower < tiles.size(); lower++) {
    if (tiles[lower] || tiles[lower - columns]) {
      wider[lower] = wider[lower - columns] = true;
    }
  }
  return wider;
}

/// Of each component, over the first cubes of the other tiles. With none, it is mid-grey.
std::array<double, 3> Concealment::mean_dcs(const TileSet& gaps) const {
  std::array<double, 3> means{}, counts{};
  for (size_t tile = 0; tile < gaps.size(); tile++) {
    for (const CubeRow& row : gaps[tile] ? Tile{} : tiling_.tile(tile)) {
      double& mean = means[row.component];
      mean += (references_.of_tile(tile)[row.first][0] - mean) / ++counts[row.component];
    }
  }
  return means;
}

void Concealment::guess(const TileSet& gaps, const Guess& take) const {
  const std::array<double, 3> means = mean_dcs(gaps);
  const size_t columns = tiling_.columns();
  for (size_t tile = 0; tile < gaps.size(); tile++) {
    if (!gaps[tile] || (tile >= columns && gaps[tile - columns])) {
      continue;
    }
    // A run of gaps goes down from here.
    size_t end = tile;
    while (end < gaps.size() && gaps[end]) {
      end += columns;
    }
    for (size_t gap = tile; gap < end; gap += columns) {
      for (const CubeRow& row : tiling_.tile(gap)) {
        const int c = row.component;
        const int tile_height = kTileHeight >> tiling_.y_shift(c);
        const int above = static_cast<int>(tile / columns) * tile_height - 8;
        const int below = static_cast<int>(end / columns) * tile_height;
        for (size_t i = 0; i < row.count; i++) {
          double weights = 1 / kLikeness;
          double sum = weights * means[c];
          for (const int y : {above, below}) {
            if (y >= 0 && y < tiling_.height(c)) {
              const double weight = 1.0 / std::abs(y - row.y);
              weights += weight;
              sum += weight * reference_at(c, left_of(row, i), y)[0];
            }
          }
          take(gap, row, references_.of_tile(gap)[row.first + i], sum / weights);
        }
      }
    }
  }
}

void Concealment::borrow(const TileSet& gaps, const TileSet& tiles) {
  guess(gaps, [&](size_t tile, const CubeRow&, Block& reference, double dc) {
    if (tiles[tile]) {
      reset_to_dc(reference, static_cast<int16_t>(std::lrint(dc)));
    }
  });
}

std::vector<double> Concealment::misfits(const TileSet& gaps) const {
  const double dc_scale = scaling(transform_).inverse[0];
  const double sample = 8 * (1 << kFractionBits) * dc_scale * dc_scale;
  std::vector<double> misfits(gaps.size());
  guess(gaps, [&](size_t tile, const CubeRow& row, const Block& reference, double dc) {
    if (row.component == 0) {
      misfits[tile] += std::abs(reference[0] - dc) / sample / (2 * row.count);
    }
  });
  return misfits;
}

}  // namespace dct3d
