// Finds the samples of a row of cubes in a group's frames.
#include "codec/format/canvas.h"

#include <algorithm>

namespace dct3d {

template <class Byte>
Canvas<Byte>::Canvas(const GroupHeader& header, std::span<const Picture<Byte>> pictures,
                     Backend backend)
    : kernels_(packing_kernels(backend)),
      frame_count_(pictures.size()),
      components_(Tiling(header.format).components()) {
  const Tiling tiling(header.format);
  for (int c = 0; c < components_; c++) {
    Plane& plane = planes_[c];
    plane.unwrapped_width = plane.width = tiling.width(c);
    plane.unwrapped_height = plane.height = tiling.height(c);
    plane.tile_height = kTileHeight >> tiling.y_shift(c);
    // Narrow chroma planes are staged side by side, to fill the cache's lines.
    plane.staging_offset = c == 2 && tiling.x_shift(c) == 1
                               ? planes_[1].staging_offset + kTileWidth / 2
                               : c * kGroupFrames * Staging::kFrameBytes;
    plane.origin.stride = pictures[0][c].stride;
    plane.step = c > 0 && pictures[0][c - 1].step > 1 ? 0 : pictures[0][c].step;
    plane.direct = true;
    for (size_t t = 0; t < kGroupFrames; t++) {
      const size_t source = std::min(t, frame_count_ - 1);
      const Component<Byte>& frame = pictures[source][c];
      const Shift shift = plane.shifts[t] = {header.shifts[source].x >> tiling.x_shift(c),
                                             header.shifts[source].y >> tiling.y_shift(c)};
      plane.direct &= frame.step == 1 && frame.stride == plane.origin.stride;
      plane.origin.frame[t] = frame.data + shift.y * frame.stride + shift.x;
      plane.starts[0][t] = reinterpret_cast<uintptr_t>(frame.data) + shift.y * frame.stride;
      plane.starts[1][t] = plane.starts[0][t] - plane.height * frame.stride;
      plane.unwrapped_width = std::min(plane.unwrapped_width, plane.width - shift.x);
      plane.unwrapped_height = std::min(plane.unwrapped_height, plane.height - shift.y);
    }
    if (!plane.direct) {
      plane.unwrapped_width = 0;
    }
  }
}

template <class Byte>
bool Canvas<Byte>::locate_wrapped(const CubeRow& row, Window<Byte>& window) const {
  const Plane& plane = planes_[row.component];
  const Area area = {row.x, row.y, {padded_width(row), 8}};
  if (wraps(plane, area)) {
    return false;
  }
  window.stride = plane.origin.stride;
  for (size_t t = 0; t < kGroupFrames; t++) {
    const Shift shift = plane.shifts[t];
    const Area place = shifted(plane, area, shift);
    if (wraps(plane, place)) {
      return false;
    }
    window.frame[t] =
        plane.origin.frame[t] + ((place.y - shift.y) * window.stride + place.x - shift.x);
  }
  return true;
}

template class Canvas<const uint8_t>;
template class Canvas<uint8_t>;

}  // namespace dct3d
