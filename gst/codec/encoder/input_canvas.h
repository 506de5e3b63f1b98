// A group's frames as the kernels need them: whole cubes of planar samples, a tile at a time.
//
// Most rows of planar cubes are used where they lie. Those that cross an edge, wrap round under a
// shift or are interleaved go through a staging area that stays in the nearest cache.
//
// A tile spans hundreds of lines of memory, far more than the hardware's prefetcher follows. So the
// tiles of one row of tiles, between them, ask for the next in the order of its addresses.
#pragma once

#include <span>

#include "codec/format/picture.h"
#include "codec/format/wrapping.h"
#include "transforms/kernels.h"

namespace dct3d {

/// A window for each of a tile's rows of cubes, in its order. Each is wide enough for an even
/// number of cubes. Past the group's last frame, it repeats the pointer to that frame.
using TileWindows = std::array<Window, kMaxTileRows>;

/// One thread's scratch space for a tile.
struct alignas(64) Staging {
  static_assert(kPlaneStride == kTileWidth);
  static constexpr size_t kFrameBytes = kTileHeight * kPlaneStride;

  std::array<uint8_t, 3 * kGroupFrames * kFrameBytes> samples;
};

/// The pictures may be in any layout of the stream's chroma format, or RGB for 4:4:4 and 4:2:0.
class InputCanvas {
 public:
  InputCanvas(const GroupHeader& header, std::span<const Picture<const uint8_t>> pictures,
              Backend backend);

  /// Past an edge the last sample repeats. Frames that are alike may share a pointer.
  void open(const Tile& tile, Staging& staging, TileWindows& windows) const;

 private:
  struct Plane : Torus {
    Shifts shifts;
    int tile_height;
    size_t staging_offset;
    /// Whether the kernels can address all frames at once.
    bool direct;
    /// Sample (0, 0) of each frame, which serves up to the first wrap or edge.
    Window origin;
    Extent unwrapped;
    /// Bytes from sample to sample, or zero if they lie among those of an earlier component.
    ptrdiff_t step;
  };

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

  void find_planes(const GroupHeader& header, std::span<const Picture<const uint8_t>> pictures);
  void choose_readers(const GroupHeader& header, std::span<const Picture<const uint8_t>> pictures);

  bool locate(const CubeRow& row, Window& window) const;
  bool locate_wrapped(const CubeRow& row, Window& window) const;

  uint8_t* staged(Staging& staging, int component, bool lower = false) const {
    return &staging.samples[planes_[component].staging_offset + (lower ? 8 * kPlaneStride : 0)];
  }
  Lines<const uint8_t> source(const Reader& reader, size_t frame, const Area& area) const;
  Extent source_extent(const Reader& reader, const Area& area) const;
  bool repeats(const Reader& reader, size_t frame, const Area& last, const Area& area) const;
  void stage(const CubeRow& row, size_t rows, Staging& staging, Window* windows) const;
  void look_ahead(const CubeRow& row, size_t rows, Window* windows) const;

  const PackingKernels& kernels_;
  size_t frame_count_;
  int components_;
  bool converts_;
  std::array<Plane, 3> planes_{};
  std::array<Reader, 3> readers_{};  ///< Each at its first component.
  ColourMatrix matrix_{};
};

}  // namespace dct3d
