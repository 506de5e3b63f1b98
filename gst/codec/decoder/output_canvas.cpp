// Most rows of planar squares go straight to their place. Those that cross an edge, wrap round
// under a shift or are interleaved are first lined up in the nearest cache.
#include "codec/decoder/output_canvas.h"

#include <algorithm>
#include <stdexcept>

#include "codec/format/aligned.h"
#include "codec/format/colour.h"
#include "codec/format/hot.h"
#include "transforms/kernels.h"

namespace dct3d {

OutputCanvas::OutputCanvas(const VideoFormat& format, Shift shift, const Picture<uint8_t>& picture,
                           Backend backend)
    : kernels_(packing_kernels(backend)), picture_(picture) {
  const Tiling tiling(format);
  for (int c = 0; c < tiling.components(); c++) {
    planes_[c] = {Torus(tiling, c), shift_of(tiling, c, shift)};
    writers_[c] = {kernels_.pack_plane, 1, {c}, 1, {picture[c].data, picture[c].stride}};
  }
  if (picture.is_rgb()) {
    if (chroma_of(format.layout) != Chroma::k444) {
      throw std::invalid_argument("only 4:4:4 is decoded straight to RGB");
    }
    const RgbLayout layout(picture);
    matrix_ = matrix_to_rgb(format, layout);
    writers_[0] = {
        layout.kernels(kernels_).pack, 3, {0, 1, 2}, picture[0].step, layout.lines(picture)};
  } else if (picture[0].step == 2) {
    const int luma_place = picture[1].data < picture[0].data;
    const Lines<uint8_t> lines = {picture[0].data - luma_place, picture[0].stride};
    writers_[0] = {kernels_.packed_422[luma_place].pack, 3, {0, 1, 2}, 2, lines};
  } else if (picture[1].step == 2) {
    const int lower = picture[1].data < picture[2].data ? 1 : 2;
    writers_[1] = {kernels_.pack_pairs, 2, {lower, 3 - lower}, 2, writers_[lower].lines};
  }
  interleaved_ = writers_[0].count > 1 ? 0 : writers_[1].count > 1 ? 1 : kNone;
}

/// Moves the bits of interleaved rows to those of the first component among them.
unsigned OutputCanvas::leading_rows(const Tile& tile, unsigned rows) const {
  const size_t first = interleaved_ == 0 ? 0 : rows_of_component(tile, 0);
  const size_t each = rows_of_component(tile, first);
  const unsigned own = rows >> first;
  return low_bits(rows, first) | low_bits(own | own >> each | own >> 2 * each, each) << first;
}

DCT3D_HOT void OutputCanvas::write(const Tile& tile, unsigned rows,
                                   const Square* const* squares) const noexcept {
  for_each_bit(interleaved_ < kNone ? leading_rows(tile, rows) : rows, [&](size_t r) {
    const CubeRow& row = tile.storage[r];
    const Plane& plane = planes_[row.component];
    const Area area = {row.x, row.y, {8 * row.count, 8}};
    const Area place = plane.shifted(area, plane.shift);
    const Lines<uint8_t> to = writers_[row.component].at(place);
    // Later tiles are likely to be written if this one is.
    for (int i = 0; i < 8; i++) {
      fetch_line<Cache::kFirst>(to[i], 2 * kCacheLine);
    }
    if (row.component < interleaved_ && !plane.wraps(area) && !plane.wraps(place)) {
      kernels_.line_up(squares + row.first, row.count, to);
    } else {
      pack(row, rows_of_component(tile, r - row.lower), squares);
    }
  });
}

/// `row` lies among those of its tile.
[[gnu::noinline]] void OutputCanvas::pack(const CubeRow& row, size_t rows_apart,
                                          const Square* const* squares) const {
  const Writer& writer = writers_[row.component];
  alignas(64) std::array<std::array<uint8_t, 8 * kPlaneStride>, 3> staged;
  for (int i = 0; i < writer.count; i++) {
    const CubeRow& part = (&row)[(writer.components[i] - row.component) * rows_apart];
    kernels_.line_up(squares + part.first, part.count, {staged[i].data(), kPlaneStride});
  }
  const Planes<const uint8_t> from = {staged[0].data(), staged[1].data(), staged[2].data()};
  const Plane& plane = planes_[row.component];
  const Area area = plane.area_of(row, 8);
  if (writer.count == 3 && writer.step == 2) {
    return pack_422(area, from);
  }
  plane.for_each_piece(plane.shifted(area, plane.shift), [&](const Area& piece, int x, int y) {
    const ptrdiff_t offset = y * kPlaneStride + x;
    writer.pack(writer.at(piece), piece.extent,
                {from[0] + offset, from[1] + offset, from[2] + offset}, matrix_);
  });
}

/// An odd shift moves luma a pixel further than chroma, so a row's first and last pixels share
/// their four bytes with other tiles. With an odd width, luma and chroma even wrap apart.
void OutputCanvas::pack_422(const Area& area, const Planes<const uint8_t>& from) const {
  const Writer& writer = writers_[0];
  const Plane& plane = planes_[0];
  const auto [width, height] = area.extent;
  const auto write_column = [&](int c, int x) {
    const Component<uint8_t> to = picture_[c];
    const Area place =
        planes_[c].shifted({(c == 0 ? area.x : area.x / 2) + x, area.y, {}}, planes_[c].shift);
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

  const int odd = plane.shift.x & 1;
  if (odd != 0) {
    write_column(0, 0);
    write_column(1, 0);
    write_column(2, 0);
    write_column(0, width - 1);
  }
  const Area pairs = {area.x + odd, area.y, {width - 2 * odd, height}};
  plane.for_each_piece(plane.shifted(pairs, plane.shift), [&](const Area& piece, int x, int y) {
    const ptrdiff_t line = y * kPlaneStride + odd;
    writer.pack(writer.at(piece), {piece.extent.width / 2, piece.extent.height},
                {from[0] + line + x, from[1] + line + x / 2, from[2] + line + x / 2}, matrix_);
  });
}

}  // namespace dct3d
