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
  int step = 1;  ///< Bytes from sample to sample: 1, 2 or 4.
};

/// Y, U and V; a grey picture has only the first.
template <class Byte>
struct Picture : std::array<Component<Byte>, 3> {
  /// Where a decoder notes what this memory shows, so that next time it writes only what has
  /// changed. The memory's owner starts it at zero, and zeroes it if anyone else may have written.
  uint64_t* stamp = nullptr;
};

}  // namespace dct3d
