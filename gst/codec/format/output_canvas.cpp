// Scatters a tile's samples to frames in any layout.
#include <algorithm>
#include <stdexcept>

#include "codec/format/canvas.h"
#include "codec/format/colour.h"

namespace dct3d {
namespace {

/// How the rows of a tile's interleaved components are numbered.
struct InterleavedRows {
  InterleavedRows(const Tile& tile, int first_component)
      : first(first_component == 0 ? 0 : 1 + tile.storage[1].lower),
        each(1 + tile.storage[first + 1].lower) {}

  unsigned first;
  unsigned each;  ///< Rows in a component.
};

}  // namespace

OutputCanvas::OutputCanvas(const GroupHeader& header, std::span<const Picture<uint8_t>> pictures,
                           Backend backend)
    : Canvas(header, pictures, backend), pictures_(pictures), interleaved_(components_) {
  const Picture<uint8_t>& first = pictures[0];
  // A kernel starts at the first byte of a pixel, which lies `lead` bytes before component `c`.
  const auto add = [&](int c, ptrdiff_t lead, Writer writer) {
    for (size_t t = 0; t < frame_count_; t++) {
      writer.frames[t] = {pictures[t][c].data - lead, pictures[t][c].stride};
    }
    if (writer.count > 1) {
      interleaved_ = components_ - writer.count;
    }
    writers_[std::min(c, interleaved_)] = writer;
  };

  if (first.is_rgb()) {
    if (chroma_of(header.format.layout) != Chroma::k444) {
      throw std::invalid_argument("only 4:4:4 is decoded straight to RGB");
    }
    const RgbLayout layout(first);
    matrix_ = matrix_to_rgb(header.format, layout);
    add(0, first[0].data - layout.lines(first).data,
        {layout.kernels(kernels_).pack, 3, {0, 1, 2}, first[0].step});
  } else if (first[0].step == 2) {
    const int luma_place = first[1].data < first[0].data;
    add(0, luma_place, {kernels_.packed_422[luma_place].pack, 3, {0, 1, 2}, 2});
    if (header.shifts == Shifts{} && header.format.width % 2 == 0) {
      merge_ = kernels_.packed_422[luma_place].unpack;
    }
  } else if (first[1].step == 2) {
    const int lower = first[1].data < first[2].data ? 1 : 2;
    add(0, 0, {kernels_.pack_plane, 1, {0}, 1});
    add(lower, 0, {kernels_.pack_pairs, 2, {lower, 3 - lower}, 2});
  } else {
    for (int c = 0; c < components_; c++) {
      add(c, 0, {kernels_.pack_plane, 1, {c}, 1});
    }
  }
}

unsigned OutputCanvas::with_interleaved(const Tile& tile, unsigned rows) const {
  if (interleaved_ == components_) {
    return rows;
  }
  const auto [first, each] = InterleavedRows(tile, interleaved_);
  const unsigned own = rows >> first;
  const unsigned any = (own | own >> each | own >> 2 * each) & ((1U << each) - 1);
  return (rows | (any | any << each | any << 2 * each) << first) & ((1U << tile.row_count) - 1);
}

inline Lines<uint8_t> OutputCanvas::destination(const Writer& writer, size_t frame,
                                                const Area& place) const {
  return {writer.frames[frame][place.y] + place.x * writer.step, writer.frames[frame].stride};
}

void OutputCanvas::open(const Tile& tile, unsigned rows, Staging& staging,
                        TileWindows<uint8_t>& windows) const {
  for (size_t i = 0; i < tile.row_count; i++) {
    const CubeRow& row = tile.storage[i];
    if ((rows >> i & 1) != 0 && !locate(row, windows[i])) {
      uint8_t* const start = staged(staging, row.component, 0, row.lower);
      windows[i].stride = kPlaneStride;
      for (size_t t = 0; t < kGroupFrames; t++) {
        windows[i].frame[t] = start + std::min(t, frame_count_ - 1) * Staging::kFrameBytes;
      }
    }
  }

  const unsigned missing = merge_ != nullptr ? with_interleaved(tile, rows) & ~rows : 0;
  const unsigned incomplete = missing != 0 ? with_interleaved(tile, missing) : 0;
  for (size_t i = 0; incomplete != 0 && tile.storage[i].component == 0; i++) {
    if (const CubeRow& row = tile.storage[i]; (incomplete >> i & 1) != 0) {
      const Area area = area_of(row, 8);
      const Lines<uint8_t> shown = destination(writers_[0], 0, area);
      merge_({shown.data, shown.stride}, area.extent,
             {staged(staging, 0, 0, row.lower), staged(staging, 1, 0, row.lower),
              staged(staging, 2, 0, row.lower)},
             matrix_);
    }
  }
}

void OutputCanvas::close(const Tile& tile, unsigned rows, unsigned moving,
                         const TileWindows<uint8_t>& windows, Staging& staging) const {
  rows = with_interleaved(tile, rows);
  for (size_t i = 0; i < tile.row_count && tile.storage[i].component <= interleaved_; i++) {
    const CubeRow& row = tile.storage[i];
    if ((rows >> i & 1) != 0 && (row.component == interleaved_ || staging.holds(windows[i]))) {
      unsigned components = moving >> i & 1;
      if (row.component == interleaved_) {
        const unsigned each = InterleavedRows(tile, interleaved_).each;
        components |= (moving >> (i + each) & 1) << 1 | (moving >> (i + 2 * each) & 1) << 2;
      }
      write(row, components << row.component, staging);
    }
  }
}

/// Writes a row and those that are interleaved with it. `moving` has a bit for each component.
void OutputCanvas::write(const CubeRow& row, unsigned moving, Staging& staging) const {
  const Writer& writer = writers_[row.component];
  const Plane& plane = planes_[row.component];
  const Area area = area_of(row, 8);
  Planes<const uint8_t> from;
  std::array<size_t, 3> advance;
  for (size_t i = 0; i < from.size(); i++) {
    from[i] = staged(staging, writer.components[i], 0, row.lower);
    advance[i] = (moving >> writer.components[i] & 1) * Staging::kFrameBytes;
  }
  const bool packed_422 = writer.count == 3 && writer.step == 2;
  const Extent extent = {area.extent.width >> packed_422, area.extent.height};

  // What stands still is packed once, and copied to the frames in which it lies in one piece.
  const bool packs_once = moving == 0 && frame_count_ > 1 && writer.count > 1;
  std::array<Lines<uint8_t>, kGroupFrames> copies;
  size_t copy_count = 0;
  for (size_t t = 0; t < frame_count_; t++) {
    const Area place = shifted(plane, area, plane.shifts[t]);
    const bool whole = !wraps(plane, place) && !(packed_422 && (place.x | plane.width) % 2 != 0);
    prefetch_interleaved(row, 1, t);
    if (whole && packs_once) {
      copies[copy_count++] = destination(writer, t, place);
    } else if (whole) {
      writer.pack(destination(writer, t, place), extent, from, matrix_);
    } else if (packed_422) {
      write_422(t, area, from);
    } else {
      for_each_piece(plane, place, [&](const Area& piece, int x, int y) {
        const ptrdiff_t offset = y * kPlaneStride + x;
        writer.pack(destination(writer, t, piece), piece.extent,
                    {from[0] + offset, from[1] + offset, from[2] + offset}, matrix_);
      });
    }
    for (size_t i = 0; i < from.size(); i++) {
      from[i] += advance[i];
    }
  }
  if (copy_count > 0) {
    constexpr ptrdiff_t kStride = ptrdiff_t{4} * kTileWidth;
    alignas(64) std::array<uint8_t, 8 * kStride> packed;
    writer.pack({packed.data(), kStride}, extent, from, matrix_);
    kernels_.copy({packed.data(), kStride}, std::span(copies).first(copy_count),
                  {area.extent.width * writer.step, area.extent.height});
  }
}

/// An odd shift moves luma a pixel further than chroma, so a row's first and last pixels share
/// their four bytes with other tiles. With an odd width, luma and chroma even wrap apart.
inline void OutputCanvas::write_422(size_t frame, const Area& area,
                                    const Planes<const uint8_t>& from) const {
  const Writer& writer = writers_[0];
  const Plane& plane = planes_[0];
  const auto [width, height] = area.extent;
  const auto write_column = [&](int c, int x) {
    const Component<uint8_t> to = pictures_[frame][c];
    const Area place = shifted(planes_[c], {(c == 0 ? area.x : area.x / 2) + x, area.y, {}},
                               planes_[c].shifts[frame]);
    const uint8_t* const samples = from[c] + x;
    const int lines = area.extent.height;
    const int wrap = plane.height - place.y;
    uint8_t* out = to.data + place.x * to.step;
    for (ptrdiff_t i = 0, y = place.y; i < lines; i++, y = i == wrap ? 0 : y + 1) {
      out[y * to.stride] = samples[i * kPlaneStride];
    }
  };
  if (plane.width % 2 != 0) {
    for (int c = 0; c < 3; c++) {
      for (int x = 0; x < (c == 0 ? width : (width + 1) / 2); x++) {
        write_column(c, x);
      }
    }
    return;
  }

  const int odd = plane.shifts[frame].x & 1;
  if (odd != 0) {
    write_column(0, 0);
    write_column(1, 0);
    write_column(2, 0);
    write_column(0, width - 1);
  }
  const Area pairs = {area.x + odd, area.y, {width - 2 * odd, height}};
  const Lines<uint8_t> lines = writer.frames[frame];
  for_each_piece(
      plane, shifted(plane, pairs, plane.shifts[frame]), [&](const Area& piece, int x, int y) {
        const ptrdiff_t line = y * kPlaneStride + odd;
        writer.pack({lines[piece.y] + 2 * piece.x, lines.stride},
                    {piece.extent.width / 2, piece.extent.height},
                    {from[0] + line + x, from[1] + line + x / 2, from[2] + line + x / 2}, matrix_);
      });
}

}  // namespace dct3d
