// Gathers a tile's samples from frames in any layout.
#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "codec/format/canvas.h"
#include "codec/format/colour.h"

namespace dct3d {
namespace {

/// Repeats the last column and line of `samples` out to an even number of cubes, and `height`.
void pad(uint8_t* data, Extent samples, int height) {
  const Extent padded = {(samples.width + 15) / 16 * 16, height};
  const Lines<uint8_t> lines = {data, kPlaneStride};
  for (int y = 0; y < samples.height && samples.width < padded.width; y++) {
    std::fill(lines[y] + samples.width, lines[y] + padded.width, lines[y][samples.width - 1]);
  }
  for (int y = samples.height; y < padded.height; y++) {
    std::memcpy(lines[y], lines[samples.height - 1], padded.width);
  }
}

}  // namespace

InputCanvas::InputCanvas(const GroupHeader& header,
                         std::span<const Picture<const uint8_t>> pictures, Backend backend)
    : Canvas(header, pictures, backend), converts_(pictures[0].is_rgb()) {
  const Picture<const uint8_t>& first = pictures[0];
  // A kernel starts at the first byte of a pixel, which lies `lead` bytes before component `c`.
  const auto add = [&](int c, ptrdiff_t lead, Reader reader) {
    for (size_t t = 0; t < frame_count_; t++) {
      reader.frames[t] = {pictures[t][c].data - lead, pictures[t][c].stride};
    }
    readers_[std::min(reader.components[0], reader.count > 1 ? 1 : 2)] = reader;
  };

  if (converts_) {
    const RgbLayout layout(first);
    const RgbKernels& rgb = layout.kernels(kernels_);
    const ptrdiff_t lead = first[0].data - layout.lines(first).data;
    const Chroma chroma = chroma_of(header.format.layout);
    matrix_ = matrix_from_rgb(header.format, layout);
    if (chroma == Chroma::k444) {
      add(0, lead, {rgb.unpack, 3, {0, 1, 2}, first[0].step});
    } else if (chroma == Chroma::k420) {
      add(0, lead, {rgb.luma, 1, {0}, first[0].step});
      add(0, lead, {rgb.chroma_420, 2, {1, 2}, first[0].step, 1});
    } else {
      throw std::invalid_argument("RGB is coded as 4:4:4 or 4:2:0");
    }
  } else if (first[0].step == 2) {
    const int luma_place = first[1].data < first[0].data;
    const Packed422Kernels& packed = kernels_.packed_422[luma_place];
    // An odd shift or width sets luma and chroma apart.
    const auto is_even = [&](Shift shift) { return (shift.x | header.format.width) % 2 == 0; };
    if (std::ranges::all_of(header.shifts, is_even)) {
      add(0, luma_place, {packed.unpack, 3, {0, 1, 2}, 2, 0, 1});
    } else {
      add(0, luma_place, {packed.luma, 1, {0}, 2});
      add(0, luma_place, {packed.chroma, 2, {1, 2}, 4});
    }
  } else if (first[1].step == 2) {
    const int lower = first[1].data < first[2].data ? 1 : 2;
    add(0, 0, {kernels_.unpack_plane, 1, {0}, 1});
    add(lower, 0, {kernels_.unpack_pairs, 2, {lower, 3 - lower}, 2});
  } else {
    for (int c = 0; c < components_; c++) {
      add(c, 0, {kernels_.unpack_plane, 1, {c}, 1});
    }
  }
}

inline Lines<const uint8_t> InputCanvas::source(const Reader& reader, size_t frame,
                                                const Area& area) const {
  const Lines<const uint8_t> lines = reader.frames[frame];
  return {lines[area.y << reader.scale] + (area.x << reader.scale) * reader.step, lines.stride};
}

inline Extent InputCanvas::source_extent(const Reader& reader, const Area& area) const {
  if (reader.scale == 0) {
    return area.extent;
  }
  return {std::min(2 * area.extent.width, planes_[0].width - 2 * area.x),
          std::min(2 * area.extent.height, planes_[0].height - 2 * area.y)};
}

/// Whether `area` of a frame has the bytes of `last` in the frame before.
bool InputCanvas::repeats(const Reader& reader, size_t frame, const Area& last,
                          const Area& area) const {
  const Plane& plane = planes_[reader.components[0]];
  const auto equal = [&](const Area& before, const Area& now) {
    const Extent a = source_extent(reader, before);
    const Extent b = source_extent(reader, now);
    return a.width == b.width && a.height == b.height &&
           kernels_.equal(source(reader, frame - 1, before), source(reader, frame, now),
                          {a.width * reader.step, a.height});
  };
  if (!wraps(plane, last) && !wraps(plane, area)) {
    return equal(last, area);
  }
  bool same = last.x == area.x && last.y == area.y;
  for_each_piece(plane, area,
                 [&](const Area& piece, int, int) { same = same && equal(piece, piece); });
  return same;
}

/// Stages the components of the reader that starts with `row`, each of which has `rows` rows.
void InputCanvas::stage(const CubeRow& row, size_t rows, Staging& staging,
                        Window<const uint8_t>* windows) const {
  const Reader& reader = readers_[row.component];
  const Plane& plane = planes_[row.component];
  const int height = 8 * static_cast<int>(rows);
  const Area area = area_of(row, height);
  const bool cut =
      area.extent.width % (16 << reader.chroma_shift) != 0 || area.extent.height < height;
  Planes<uint8_t> planes;
  for (size_t i = 0; i < planes.size(); i++) {
    planes[i] = staged(staging, reader.components[i], 0);
  }

  std::array<size_t, kGroupFrames> offsets;
  Area last = area;
  for (size_t t = 0; t < frame_count_; t++) {
    const Area place = shifted(plane, area, plane.shifts[t]);
    prefetch_interleaved(row, rows, t);
    // Most of a screen stands still, and comparing is cheaper than converting.
    if (converts_ && t > 0 && repeats(reader, t, last, place)) {
      offsets[t] = offsets[t - 1];
    } else {
      offsets[t] = t * Staging::kFrameBytes;
      for_each_piece(plane, place, [&](const Area& piece, int x, int y) {
        const size_t offset = offsets[t] + y * kPlaneStride;
        const int chroma_x = x >> reader.chroma_shift;
        reader.unpack(
            source(reader, t, piece), source_extent(reader, piece),
            {planes[0] + offset + x, planes[1] + offset + chroma_x, planes[2] + offset + chroma_x},
            matrix_);
      });
      for (int i = 0; cut && i < reader.count; i++) {
        const int width = area.extent.width >> (i > 0 ? reader.chroma_shift : 0);
        pad(planes[i] + offsets[t], {width, area.extent.height}, height);
      }
    }
    last = place;
  }
  std::fill(offsets.begin() + frame_count_, offsets.end(), offsets[frame_count_ - 1]);

  for (int c = row.component; c < row.component + reader.count; c++) {
    for (size_t i = 0; i < rows; i++, windows++) {
      const uint8_t* start = staged(staging, c, 0, i > 0);
      windows->stride = kPlaneStride;
      for (size_t t = 0; t < kGroupFrames; t++) {
        windows->frame[t] = start + offsets[t];
      }
    }
  }
}

void InputCanvas::open(const Tile& tile, Staging& staging,
                       TileWindows<const uint8_t>& windows) const {
  for (size_t i = 0; i < tile.row_count;) {
    const CubeRow& row = tile.storage[i];
    const size_t rows = i + 1 < tile.row_count && tile.storage[i + 1].lower ? 2 : 1;
    if (!locate(row, windows[i]) || (rows > 1 && !locate(tile.storage[i + 1], windows[i + 1]))) {
      stage(row, rows, staging, &windows[i]);
    }
    i += rows * readers_[row.component].count;
  }
}

}  // namespace dct3d
