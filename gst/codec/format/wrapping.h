// Where samples of the coded picture lie in a frame, whose shift makes them wrap round its edges.
#pragma once

#include "codec/format/header.h"
#include "codec/format/tiling.h"
#include "transforms/packing.h"

namespace dct3d {

constexpr int wrap(int position, int size) { return (position % size + size) % size; }

/// A rectangle of a component's samples.
struct Area {
  int x;
  int y;
  Extent extent;
};

/// The size of a component, and the areas in it.
struct Torus : Extent {
  Torus() = default;
  Torus(const Tiling& tiling, int component)
      : Extent{tiling.width(component), tiling.height(component)} {}

  /// The samples inside the picture, of `lines` lines from the row's first.
  Area area_of(const CubeRow& row, int lines) const {
    return {row.x,
            row.y,
            {std::min(8 * static_cast<int>(row.count), width - row.x),
             std::min(lines, height - row.y)}};
  }

  /// Where an area starts in a frame.
  Area shifted(const Area& area, Shift shift) const {
    const auto within = [](int at, int size) { return at >= size ? at - size : at; };
    return {within(area.x + shift.x, width), within(area.y + shift.y, height), area.extent};
  }

  bool wraps(const Area& area) const {
    return area.x + area.extent.width > width || area.y + area.extent.height > height;
  }

  /// Calls `visit(piece, x, y)` for the one to four pieces that the edges cut a shifted area into,
  /// each with its place in the area.
  template <class Visit>
  void for_each_piece(const Area& area, Visit visit) const {
    for (int y = 0, top = area.y; y < area.extent.height; top = 0) {
      const int lines = std::min(area.extent.height - y, height - top);
      for (int x = 0, left = area.x; x < area.extent.width; left = 0) {
        const int samples = std::min(area.extent.width - x, width - left);
        visit(Area{left, top, {samples, lines}}, x, y);
        x += samples;
      }
      y += lines;
    }
  }
};

/// A frame's shift, in the samples of one component.
inline Shift shift_of(const Tiling& tiling, int component, Shift shift) {
  return {shift.x >> tiling.x_shift(component), shift.y >> tiling.y_shift(component)};
}

}  // namespace dct3d
