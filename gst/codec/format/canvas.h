// A group's frames as the kernels need them: whole cubes of planar samples, a tile at a time.
//
// Most rows of planar cubes are used where they lie. Those that cross an edge, wrap round under a
// shift or are interleaved go through a staging area that stays in the nearest cache.
#pragma once

#include <span>

#include "codec/format/header.h"
#include "codec/format/picture.h"
#include "codec/format/tiling.h"
#include "transforms/kernels.h"
#include "transforms/packing.h"

namespace dct3d {

/// A window for each of a tile's rows of cubes, in its order. Each is wide enough for an even
/// number of cubes. Past the group's last frame, it repeats the pointer to that frame.
template <class Byte>
using TileWindows = std::array<Window<Byte>, kMaxTileRows>;

/// One thread's scratch space for a tile.
struct alignas(64) Staging {
  static_assert(kPlaneStride == kTileWidth);
  static constexpr size_t kFrameBytes = kTileHeight * kPlaneStride;

  bool holds(const Window<uint8_t>& window) const {
    return reinterpret_cast<uintptr_t>(window.frame[0]) - reinterpret_cast<uintptr_t>(this) <
           sizeof(*this);
  }

  std::array<uint8_t, 3 * kGroupFrames * kFrameBytes> samples;
};

/// Asks for a line of memory, which need not exist, to be brought into the second cache.
inline void fetch_line(uintptr_t address) {
  __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 2);
  asm volatile("");  // Or GCC finds that a caller has no effect, and drops the calls to it.
}

/// What reading and writing share: where everything lies.
template <class Byte>
class Canvas {
 public:
  /// Asks for the memory of a later row. A tile spans hundreds of lines, far more than the
  /// hardware's prefetcher follows. Between them, the tiles of one row of tiles cover the next in
  /// the order of its addresses.
  void prefetch(const CubeRow& row) const {
    const Plane& plane = planes_[row.component];
    if (plane.step != 1) {
      return;  // Staging does it.
    }
    const int y = row.y + plane.tile_height;
    const auto& starts = plane.starts[y >= plane.unwrapped_height];
    const size_t offset = y * plane.origin.stride + 8 * row.x;
    for (size_t line = 0; line < row.count; line++) {
      for (size_t t = 0; t < frame_count_; t++) {
        fetch_line(starts[t] + offset + 64 * line);
      }
    }
  }

 protected:
  struct Plane {
    Shifts shifts;
    int width;
    int height;
    int tile_height;
    size_t staging_offset;
    /// Whether the kernels can address all frames at once.
    bool direct;
    /// Sample (0, 0) of each frame, which serves up to the first wrap or edge.
    Window<Byte> origin;
    int unwrapped_width;
    int unwrapped_height;
    /// The addresses that line 0 would have, for lines before and after the wrap.
    std::array<std::array<uintptr_t, kGroupFrames>, 2> starts;
    /// Bytes from sample to sample, or zero if they lie among those of an earlier component.
    size_t step;
  };

  /// A rectangle of a component's samples.
  struct Area {
    int x;
    int y;
    Extent extent;
  };

  Canvas(const GroupHeader& header, std::span<const Picture<Byte>> pictures, Backend backend);

  /// As prefetch() does for planes, but a frame at a time, for `rows` rows. All at once would leave
  /// the memory idle while a tile is staged, which takes as long as the rest of a still tile.
  void prefetch_interleaved(const CubeRow& row, size_t rows, size_t frame) const {
    const Plane& plane = planes_[row.component];
    const int y = row.y + plane.tile_height;
    const uintptr_t start = plane.starts[y >= plane.unwrapped_height][frame] +
                            y * plane.origin.stride + 8 * rows * row.x * plane.step;
    for (size_t line = 0; plane.step > 1 && line < rows * row.count * plane.step; line++) {
      fetch_line(start + 64 * line);
    }
  }

  /// Whether the row can be used where it lies.
  bool locate(const CubeRow& row, Window<Byte>& window) const {
    const Plane& plane = planes_[row.component];
    if (row.x + padded_width(row) <= plane.unwrapped_width && row.y + 8 <= plane.unwrapped_height) {
      window = plane.origin.shifted(row.y * plane.origin.stride + row.x);
      return true;
    }
    return plane.direct && locate_wrapped(row, window);
  }

  static int padded_width(const CubeRow& row) { return 16 * static_cast<int>((row.count + 1) / 2); }

  uint8_t* staged(Staging& staging, int component, size_t frame, bool lower = false) const {
    return &staging.samples[planes_[component].staging_offset + frame * Staging::kFrameBytes +
                            (lower ? 8 * kPlaneStride : 0)];
  }

  /// The samples inside the picture, of `lines` lines from the row's first.
  Area area_of(const CubeRow& row, int lines) const {
    const Plane& plane = planes_[row.component];
    return {row.x,
            row.y,
            {std::min(8 * static_cast<int>(row.count), plane.width - row.x),
             std::min(lines, plane.height - row.y)}};
  }

  /// Where an area starts in a frame.
  static Area shifted(const Plane& plane, const Area& area, Shift shift) {
    const auto wrapped = [](int at, int size) { return at >= size ? at - size : at; };
    return {wrapped(area.x + shift.x, plane.width), wrapped(area.y + shift.y, plane.height),
            area.extent};
  }

  static bool wraps(const Plane& plane, const Area& area) {
    return area.x + area.extent.width > plane.width || area.y + area.extent.height > plane.height;
  }

  /// Calls `visit(piece, x, y)` for the one to four pieces that the edges cut a shifted area into,
  /// each with its place in the area.
  template <class Visit>
  static void for_each_piece(const Plane& plane, const Area& area, Visit visit) {
    for (int y = 0, top = area.y; y < area.extent.height; top = 0) {
      const int height = std::min(area.extent.height - y, plane.height - top);
      for (int x = 0, left = area.x; x < area.extent.width; left = 0) {
        const int width = std::min(area.extent.width - x, plane.width - left);
        visit(Area{left, top, {width, height}}, x, y);
        x += width;
      }
      y += height;
    }
  }

  const PackingKernels& kernels_;
  size_t frame_count_;
  int components_;
  std::array<Plane, 3> planes_{};
  ColourMatrix matrix_{};

 private:
  bool locate_wrapped(const CubeRow& row, Window<Byte>& window) const;
};

/// The pictures may be in any layout of the stream's chroma format, or RGB for 4:4:4 and 4:2:0.
class InputCanvas : public Canvas<const uint8_t> {
 public:
  InputCanvas(const GroupHeader& header, std::span<const Picture<const uint8_t>> pictures,
              Backend backend);

  /// Past an edge the last sample repeats. Frames that are alike may share a pointer.
  void open(const Tile& tile, Staging& staging, TileWindows<const uint8_t>& windows) const;

 private:
  /// Components that a kernel reads together.
  struct Reader {
    Unpack unpack;
    int count;                      ///< Of components.
    std::array<int, 3> components;  ///< In the kernel's order.
    int step;                       ///< Bytes from a pixel of the source to the next.
    int scale = 0;                  ///< 1 if a sample is made from 2x2 such pixels.
    int chroma_shift = 0;           ///< 1 if the first component is twice as wide as the others.
    std::array<Lines<const uint8_t>, kGroupFrames> frames{};
  };

  Lines<const uint8_t> source(const Reader& reader, size_t frame, const Area& area) const;
  Extent source_extent(const Reader& reader, const Area& area) const;
  bool repeats(const Reader& reader, size_t frame, const Area& last, const Area& area) const;
  void stage(const CubeRow& row, size_t rows, Staging& staging,
             Window<const uint8_t>* windows) const;

  std::array<Reader, 3> readers_{};  ///< Each at its first component.
  bool converts_;
};

/// The pictures may be in any layout of the stream's chroma format, or RGB for 4:4:4.
///
/// Sets of a tile's rows have a bit for each, in its order.
class OutputCanvas : public Canvas<uint8_t> {
 public:
  OutputCanvas(const GroupHeader& header, std::span<const Picture<uint8_t>> pictures,
               Backend backend);

  /// Adds the rows that can only be written together with these.
  unsigned widen(const Tile& tile, unsigned rows) const {
    return merge_ == nullptr ? with_interleaved(tile, rows) : rows;
  }

  /// Gives windows for `rows`, a result of widen(). The other rows have to be the same in all
  /// frames of the output, and stay as they are.
  void open(const Tile& tile, unsigned rows, Staging& staging, TileWindows<uint8_t>& windows) const;

  /// Completes the output, once those windows have been filled. A row that is not `moving` is the
  /// same in all frames, and if the staging holds its window, only frame 0 needs filling.
  void close(const Tile& tile, unsigned rows, unsigned moving, const TileWindows<uint8_t>& windows,
             Staging& staging) const;

 private:
  /// Components that share their memory.
  struct Writer {
    Pack pack;
    int count;                      ///< Of components.
    std::array<int, 3> components;  ///< In the kernel's order.
    int step;                       ///< Bytes from a sample of the first component to the next.
    std::array<Lines<uint8_t>, kGroupFrames> frames{};
  };

  unsigned with_interleaved(const Tile& tile, unsigned rows) const;
  Lines<uint8_t> destination(const Writer& writer, size_t frame, const Area& place) const;
  void write(const CubeRow& row, unsigned moving, Staging& staging) const;
  void write_422(size_t frame, const Area& area, const Planes<const uint8_t>& from) const;

  std::span<const Picture<uint8_t>> pictures_;
  std::array<Writer, 3> writers_{};  ///< Each at its first component.
  int interleaved_;                  ///< The components from this one on share a writer.
  /// Reads back the rows that are written along with others, if that beats decoding them again.
  Unpack merge_ = nullptr;
};

}  // namespace dct3d
