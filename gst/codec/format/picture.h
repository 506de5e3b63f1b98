// A view of one frame's samples, planar or interleaved.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace dct3d {

template <class Byte>
struct Component {
  Byte* data = nullptr;
  ptrdiff_t stride = 0;
  int step = 1;  ///< Bytes from sample to sample: 1 to 4.
};

/// What the pixels of an RGB picture are like.
struct RgbPixels {
  bool fourth_first = false;  ///< A byte that is no colour comes before the three that are.
  bool limited = false;       ///< Black is 16 and white 235.
};

/// Y, U and V, or R, G and B; a grey picture has only the first.
template <class Byte>
struct Picture : std::array<Component<Byte>, 3> {
  /// Where a decoder notes what this memory shows, so that next time it writes only what has
  /// changed. The memory's owner starts it at zero, and zeroes it if anyone else may have written.
  uint64_t* stamp = nullptr;
  RgbPixels rgb{};

  bool is_rgb() const { return (*this)[0].step >= 3; }
  /// Luma, or the colour that is most like it.
  const Component<Byte>& brightness() const { return (*this)[is_rgb() ? 1 : 0]; }
};

}  // namespace dct3d
