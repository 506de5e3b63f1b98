// Finds, gathers and scatters the samples of a row of cubes.
#include "codec/format/canvas.h"

#include <algorithm>
#include <cstring>

namespace dct3d {
namespace {

template <int kStep, class Byte>
void copy_samples(Byte* __restrict frame, uint8_t* __restrict staged, int count) {
  for (int i = 0; i < count; i++) {
    if constexpr (std::is_const_v<Byte>) {
      staged[i] = frame[kStep * i];
    } else {
      frame[kStep * i] = staged[i];
    }
  }
}

/// Copies from a read-only frame, and to a writable one. A constant step lets the loop vectorise.
template <class Byte>
void copy_samples(Byte* frame, int step, uint8_t* staged, int count) {
  switch (step) {
    case 1:
      return copy_samples<1>(frame, staged, count);
    case 2:
      return copy_samples<2>(frame, staged, count);
    default:
      return copy_samples<4>(frame, staged, count);
  }
}

}  // namespace

template <class Byte>
Canvas<Byte>::Canvas(const Tiling& tiling, std::span<const Picture<Byte>> pictures,
                     const Shifts& shifts)
    : frame_count_(pictures.size()) {
  for (int c = 0; c < tiling.components(); c++) {
    Plane& plane = planes_[c];
    plane.unwrapped_width = plane.width = tiling.width(c);
    plane.unwrapped_height = plane.height = tiling.height(c);
    plane.tile_height = kTileHeight >> tiling.y_shift(c);
    plane.origin.stride = pictures[0][c].stride;
    plane.uniform = !kWritable || frame_count_ == kGroupFrames;
    for (size_t t = 0; t < kGroupFrames; t++) {
      const size_t source = std::min(t, frame_count_ - 1);
      const Component<Byte>& frame = plane.frames[t] = pictures[source][c];
      const Shift shift = plane.shifts[t] = {shifts[source].x >> tiling.x_shift(c),
                                             shifts[source].y >> tiling.y_shift(c)};
      plane.uniform &= frame.step == 1 && frame.stride == plane.origin.stride;
      plane.origin.frame[t] = frame.data + shift.y * frame.stride + shift.x;
      plane.starts[0][t] = reinterpret_cast<uintptr_t>(frame.data) + shift.y * frame.stride;
      plane.starts[1][t] = plane.starts[0][t] - plane.height * frame.stride;
      plane.unwrapped_width = std::min(plane.unwrapped_width, plane.width - shift.x);
      plane.unwrapped_height = std::min(plane.unwrapped_height, plane.height - shift.y);
    }
    if (!plane.uniform) {
      plane.unwrapped_width = 0;
    }
  }
}

template <class Byte>
Window<Byte> Canvas<Byte>::open_elsewhere(const CubeRow& row, Staging& staging) const {
  const Plane& plane = planes_[row.component];
  const int width = 8 * static_cast<int>(row.count);
  Window<Byte> window = {.stride = plane.origin.stride};
  bool whole = plane.uniform && row.x + width <= plane.width && row.y + 8 <= plane.height;
  for (size_t t = 0; t < kGroupFrames && whole; t++) {
    const int x = wrapped(row.x + plane.shifts[t].x, plane.width);
    const int y = wrapped(row.y + plane.shifts[t].y, plane.height);
    window.frame[t] = plane.frames[t].data + y * window.stride + x;
    whole = x + width <= plane.width && y + 8 <= plane.height;
  }
  if (whole) {
    return window;
  }

  if constexpr (!kWritable) {
    copy(row, staging);
  }
  window.stride = kTileWidth;
  for (size_t t = 0; t < kGroupFrames; t++) {
    window.frame[t] = staging.samples[t][0];
  }
  return window;
}

template <class Byte>
void Canvas<Byte>::copy(const CubeRow& row, Staging& staging) const {
  const Plane& plane = planes_[row.component];
  const int padded_width = 8 * static_cast<int>(row.count);
  const int width = std::min(padded_width, plane.width - row.x);
  const int height = std::min(8, plane.height - row.y);
  for (size_t t = 0; t < (kWritable ? frame_count_ : kGroupFrames); t++) {
    const Component<Byte> frame = plane.frames[t];
    const int x = wrapped(row.x + plane.shifts[t].x, plane.width);
    const int before_wrap = std::min(width, plane.width - x);
    for (int i = 0; i < (kWritable ? height : 8); i++) {
      const int y = wrapped(row.y + std::min(i, height - 1) + plane.shifts[t].y, plane.height);
      Byte* line = frame.data + y * frame.stride;
      uint8_t* staged = staging.samples[t][i];
      copy_samples(line + x * frame.step, frame.step, staged, before_wrap);
      if (before_wrap < width) {
        copy_samples(line, frame.step, staged + before_wrap, width - before_wrap);
      }
      if (!kWritable && width < padded_width) {
        std::memset(staged + width, staged[width - 1], padded_width - width);
      }
    }
  }
}

template class Canvas<const uint8_t>;
template class Canvas<uint8_t>;

}  // namespace dct3d
