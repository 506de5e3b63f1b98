// Views of pictures with 8-bit samples.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace dct3d::measuring {

struct SamplePlane {
  uint8_t* data;
  ptrdiff_t stride;
  int width;
  int height;

  uint8_t* row(int y) const { return data + y * stride; }
};

/// Y, U and V.
using Picture = std::array<SamplePlane, 3>;

}  // namespace dct3d::measuring
