// Picks the features of a tile's blocks from its cubes' coefficients.
#pragma once

#include "codec/decoder/coefficient_reader.h"
#include "motion/strips.h"

namespace dct3d::motion {

/// A picked strip is a Block in the stream's own scale, with a row for each feature. So all its
/// cubes go through one inverse transform along time.
class TilePicker {
 public:
  explicit TilePicker(const GroupHeader& header);

  /// A tile's upper and lower strip.
  using Pair = std::array<Block, 2>;

  /// Brings the picked references up to date for these cubes. Gives a bit for each strip that they
  /// lie in.
  unsigned pick_references(const CoefficientReader::Visit& visit, CubeSet cubes,
                           Pair& references) const;

  /// For a tile with moving cubes.
  void pick_frames(const CoefficientReader::Visit& visit, const Pair& references,
                   std::array<Cube, 2>& frames) const;

  void convert(const Block& picked, Strip& strip) const {
#pragma GCC unroll 8
    for (int feature = 0; feature < kFeatures; feature++) {
      Words words;
      std::memcpy(&words, &picked[kLanes * feature], sizeof words);
      strip[feature] = to_lanes(words) * scales_[feature];
    }
    strip[kLuma] += middle_;
  }

 private:
  void pick_cube(const CubeRow& row, size_t cube, const Block& source, Block& upper,
                 Block& lower) const;

  Tiling tiling_;
  const Kernels& kernels_;
  size_t frame_count_;
  std::array<float, kFeatures> scales_;
  float middle_;  ///< The level of a coefficient of 0.
  /// What each frequency adds to the mean of the first half of a cube, over that of the whole.
  std::array<float, kLanes> halves_{};
};

}  // namespace dct3d::motion
