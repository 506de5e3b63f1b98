// A group's frames as the kernels need them: whole cubes of planar samples.
//
// Most rows of cubes are used where they lie. Those that cross an edge, wrap round under a shift or
// are interleaved go through a small staging area.
#pragma once

#include <span>
#include <type_traits>

#include "codec/format/header.h"
#include "codec/format/picture.h"
#include "codec/format/tiling.h"
#include "transforms/kernels.h"

namespace dct3d {

struct alignas(64) Staging {
  uint8_t samples[kGroupFrames][8][kTileWidth];
};

/// Memory that will be needed soon. A tile spans hundreds of rows in all, far more than the
/// hardware's prefetcher follows, and asking a little for each cube overlaps the wait with work.
struct Lookahead {
  const uintptr_t* starts;  ///< In each frame. What follows may lie past the frame's end.
  size_t offset;
  size_t step;

  void fetch(size_t cube) const {
    for (size_t line = cube * step; line < (cube + 1) * step; line++) {
      for (size_t t = 0; t < kGroupFrames; t++) {
        __builtin_prefetch(reinterpret_cast<const void*>(starts[t] + offset + 64 * line));
      }
    }
  }
};

template <class Byte>
class Canvas {
 public:
  static constexpr bool kWritable = !std::is_const_v<Byte>;

  Canvas(const Tiling& tiling, std::span<const Picture<Byte>> pictures, const Shifts& shifts);

  /// Staged input repeats the last sample past an edge, and the last frame of a short group.
  Window<Byte> open(const CubeRow& row, Staging& staging) const {
    const Plane& plane = planes_[row.component];
    if (in_place(row)) [[likely]] {
      return plane.origin.shifted(row.y * plane.origin.stride + row.x);
    }
    return open_elsewhere(row, staging);
  }

  /// Completes the output to a window from open().
  void close(const CubeRow& row, const Window<Byte>& window,
             Staging& staging) const requires kWritable {
    if (window.frame[0] == staging.samples[0][0]) {
      copy(row, staging);
    }
  }

  /// The tiles of one row of tiles, between them, cover the next row in address order.
  Lookahead ahead_of(const CubeRow& row) const {
    const Plane& plane = planes_[row.component];
    const size_t step = plane.frames[0].step;
    const int y = row.y + plane.tile_height;
    const size_t offset = y * plane.frames[0].stride + 8 * row.x * step;
    return {plane.starts[y >= plane.unwrapped_height].data(), offset, step};
  }

 private:
  struct Plane {
    std::array<Component<Byte>, kGroupFrames> frames;
    Shifts shifts;
    int width;
    int height;
    int tile_height;
    /// Whether the kernels can address all frames at once.
    bool uniform;
    /// Sample (0, 0) of each frame, which serves up to the first wrap or edge.
    Window<Byte> origin;
    int unwrapped_width;
    int unwrapped_height;
    /// The addresses that row 0 would have, for rows before and after the wrap.
    std::array<std::array<uintptr_t, kGroupFrames>, 2> starts;
  };

  static int wrapped(int position, int size) {
    return position >= size ? position - size : position;
  }

  bool in_place(const CubeRow& row) const {
    const Plane& plane = planes_[row.component];
    return row.x + 8 * static_cast<int>(row.count) <= plane.unwrapped_width &&
           row.y + 8 <= plane.unwrapped_height;
  }
  Window<Byte> open_elsewhere(const CubeRow& row, Staging& staging) const;
  void copy(const CubeRow& row, Staging& staging) const;

  std::array<Plane, 3> planes_{};
  size_t frame_count_;
};

using InputCanvas = Canvas<const uint8_t>;
using OutputCanvas = Canvas<uint8_t>;

}  // namespace dct3d
