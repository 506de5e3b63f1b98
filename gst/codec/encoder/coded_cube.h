// A cube between the encoder's decisions and its bits.
#pragma once

#include "codec/format/syntax.h"
#include "transforms/kernels.h"

namespace dct3d {

/// The arrays go by temporal plane, or by frame.
struct CodedCube {
  Cube levels;
  std::array<uint64_t, 8> places;  ///< A bit for each place in the scan whose level is not zero.
  std::array<bool, 8> cleared;     ///< The levels are added to the reference's DC alone.
  Mode mode;
  unsigned planes;  ///< Of a moving cube: bit w is set if plane w, other than 0, has levels.
};

}  // namespace dct3d
