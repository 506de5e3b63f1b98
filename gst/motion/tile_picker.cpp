// Picks the features of a tile's blocks from its cubes' coefficients.
#include "motion/tile_picker.h"

#include "transforms/scaling.h"

namespace dct3d::motion {

TilePicker::TilePicker(const GroupHeader& header)
    : tiling_(header.format),
      kernels_(kernels(header.transform, Backend::kAuto)),
      frame_count_(header.frame_count) {
  const std::array<double, 8>& norms = scaling(header.transform).inverse;
  for (int feature = 0; feature < kFeatures; feature++) {
    const auto [u, v] = kFrequencies[feature < kBlue ? feature : kLuma];
    scales_[feature] = static_cast<float>(1 / (norms[u] * norms[v] * (kBlock << kFractionBits)));
  }
  constexpr uint8_t kFullRange = 1;
  middle_ = header.format.range == kFullRange ? 128 : 128 - 16;

  constexpr int16_t kImpulse = 4096;
  Cube impulses{}, responses;
  for (size_t k = 1; k < impulses.size(); k += 2) {
    impulses[k][k] = kImpulse;
  }
  kernels_.inverse_across(list_of(impulses), responses);
  for (size_t k = 0; k < halves_.size(); k++) {
    for (size_t x = 0; x < kBlock / 2; x++) {
      halves_[k] += static_cast<float>(responses[x][k]) * (2.F / kBlock / kImpulse);
    }
  }
}

inline void TilePicker::pick_cube(const CubeRow& row, size_t cube, const Block& source,
                                  Block& upper, Block& lower) const {
  Block& own = row.lower ? lower : upper;
  if (row.component == 0) {
#pragma GCC unroll 6
    for (size_t i = 0; i < kFrequencies.size(); i++) {
      own[kLanes * i + cube] = source[8 * kFrequencies[i].u + kFrequencies[i].v];
    }
    return;
  }
  const size_t first = kLanes * (kBlue + row.component - 1);
  if (tiling_.x_shift(1) == 0) {
    own[first + cube] = source[0];
    return;
  }

  // A subsampled cube spans two or four blocks, which its odd frequencies tell apart.
  const auto column = [&](size_t u) {
    Words words;
    std::memcpy(&words, &source[8 * u], sizeof words);
    return to_lanes(words);
  };
  const Lanes both = column(0);
  const Lanes left = halves_[1] * column(1) + halves_[3] * column(3) + halves_[5] * column(5) +
                     halves_[7] * column(7);
  const auto put = [&](size_t side, Lanes by_v) {
    const float above = tiling_.y_shift(1) == 0 ? 0
                                                : halves_[1] * by_v[1] + halves_[3] * by_v[3] +
                                                      halves_[5] * by_v[5] + halves_[7] * by_v[7];
    own[first + 2 * cube + side] = static_cast<int16_t>(static_cast<int>(by_v[0] + above));
    if (tiling_.y_shift(1) != 0) {
      lower[first + 2 * cube + side] = static_cast<int16_t>(static_cast<int>(by_v[0] - above));
    }
  };
  put(0, both + left);
  put(1, both - left);
}

DCT3D_WIDE unsigned TilePicker::pick_references(const CoefficientReader::Visit& visit,
                                                CubeSet cubes, Pair& references) const {
  unsigned strips = 0;
  for (const CubeRow& row : visit.cubes) {
    for_each_bit(row.among(cubes), [&](size_t cube) {
      pick_cube(row, cube, visit.references[row.first + cube], references[0], references[1]);
      strips |= tiling_.y_shift(row.component) != 0 ? 3 : 1 << row.lower;
    });
  }
  return strips;
}

DCT3D_WIDE void TilePicker::pick_frames(const CoefficientReader::Visit& visit,
                                        const Pair& references, std::array<Cube, 2>& frames) const {
  const ParsedTile& parsed = visit.parsed;
  const Tile& tile = visit.cubes;
  std::array<Cube, 2> planes;
  planes[0][0] = references[0];
  planes[1][0] = references[1];
  for (size_t w = 1; w < kGroupFrames; w++) {
    planes[0][w] = planes[1][w] = Block{};
  }
  for (const CubeRow& row : tile) {
    for_each_bit(row.among(parsed.planes), [&](size_t cube) {
      const BlockList& list = parsed.lists[row.first + cube];
      unsigned present = 0;
      for (size_t w = 1; w < list.size(); w++) {
        present |= unsigned{list[w] != &kZeroBlock} << w;
      }
      for_each_bit(present,
                   [&](size_t w) { pick_cube(row, cube, *list[w], planes[0][w], planes[1][w]); });
    });
  }
  kernels_.inverse_across(list_of(planes[0]), frames[0]);
  kernels_.inverse_across(list_of(planes[1]), frames[1]);
  for (const CubeRow& row : tile) {
    for_each_bit(row.among(parsed.frames), [&](size_t cube) {
      for (size_t t = 0; t < frame_count_; t++) {
        pick_cube(row, cube, *parsed.lists[row.first + cube][t], frames[0][t], frames[1][t]);
      }
    });
  }
}

}  // namespace dct3d::motion
