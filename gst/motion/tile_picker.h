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

  /// Fills the frames of the tile's upper and lower strip, or only the first if no cube moves.
  void pick(const CoefficientReader::Visit& visit, std::array<Cube, 2>& frames) const;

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
  void pick_cube(const CubeRow& row, size_t cube, const Block& source, size_t index,
                 std::array<Cube, 2>& picked) const;

  Tiling tiling_;
  const Kernels& kernels_;
  size_t frame_count_;
  std::array<float, kFeatures> scales_;
  float middle_;  ///< The level of a coefficient of 0.
  /// What each frequency adds to the mean of the first half of a cube, over that of the whole.
  std::array<float, kLanes> halves_{};
};

}  // namespace dct3d::motion
