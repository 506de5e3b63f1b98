// Puts a tile's squares in their places in a picture of any layout.
#pragma once

#include "codec/format/picture.h"
#include "codec/format/wrapping.h"

namespace dct3d {

/// The picture may be in any layout of the stream's chroma format, or RGB for 4:4:4.
class OutputCanvas {
 public:
  OutputCanvas(const VideoFormat& format, Shift shift, const Picture<uint8_t>& picture,
               Backend backend);

  /// Writes the rows that have a bit in `rows`, and those that are interleaved with them. There is
  /// a square for each of the tile's cubes.
  void write(const Tile& tile, unsigned rows, const Square* const* squares) const noexcept;

 private:
  struct Plane : Torus {
    Shift shift;
  };

  /// Components that share their memory.
  struct Writer {
    Pack pack;
    int count;                      ///< Of components.
    std::array<int, 3> components;  ///< In the kernel's order.
    int step;                       ///< Bytes from a sample of the first component to the next.
    Lines<uint8_t> lines{};

    Lines<uint8_t> at(const Area& place) const {
      return {lines[place.y] + place.x * step, lines.stride};
    }
  };

  static constexpr int kNone = 3;

  unsigned leading_rows(const Tile& tile, unsigned rows) const;
  void pack(const CubeRow& row, size_t rows_apart, const Square* const* squares) const;
  void pack_422(const Area& area, const Planes<const uint8_t>& from) const;

  const PackingKernels& kernels_;
  const Picture<uint8_t>& picture_;
  std::array<Plane, 3> planes_{};
  std::array<Writer, 3> writers_{};  ///< Each at its first component.
  int interleaved_;                  ///< The components from this one on share a writer.
  ColourMatrix matrix_{};
};

}  // namespace dct3d
