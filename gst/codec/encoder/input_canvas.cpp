// Gathers a tile's samples from frames in any layout.
#include "codec/encoder/input_canvas.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>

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

ptrdiff_t bytes_between(const uint8_t* from, const uint8_t* to) {
  return reinterpret_cast<intptr_t>(to) - reinterpret_cast<intptr_t>(from);
}

int padded_width(const CubeRow& row) { return 8 * static_cast<int>(row.even_count()); }

}  // namespace

InputCanvas::InputCanvas(const GroupHeader& header,
                         std::span<const Picture<const uint8_t>> pictures, Backend backend)
    : kernels_(packing_kernels(backend)),
      frame_count_(pictures.size()),
      components_(Tiling(header.format).components()),
      converts_(pictures[0].is_rgb()) {
  find_planes(header, pictures);
  choose_readers(header, pictures);
}

void InputCanvas::find_planes(const GroupHeader& header,
                              std::span<const Picture<const uint8_t>> pictures) {
  const Tiling tiling(header.format);
  for (int c = 0; c < components_; c++) {
    Plane& plane = planes_[c] = {Torus(tiling, c)};
    plane.unwrapped = {plane.width, plane.height};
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
      const Component<const uint8_t>& frame = pictures[source][c];
      const Shift shift = plane.shifts[t] = shift_of(tiling, c, header.shifts[source]);
      plane.direct &= frame.step == 1 && frame.stride == plane.origin.stride;
      plane.origin.frame[t] = frame.data + shift.y * frame.stride + shift.x;
      plane.unwrapped.width = std::min(plane.unwrapped.width, plane.width - shift.x);
      plane.unwrapped.height = std::min(plane.unwrapped.height, plane.height - shift.y);
    }
    if (!plane.direct) {
      plane.unwrapped = {};
    }
  }
}

void InputCanvas::choose_readers(const GroupHeader& header,
                                 std::span<const Picture<const uint8_t>> pictures) {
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

/// Whether the row can be used where it lies.
inline bool InputCanvas::locate(const CubeRow& row, Window& window) const {
  const Plane& plane = planes_[row.component];
  window.stride = plane.origin.stride;
  window.ahead.fill(plane.tile_height * window.stride + 7 * row.x);
  if (row.x + padded_width(row) > plane.unwrapped.width || row.y + 8 > plane.unwrapped.height) {
    return plane.direct && locate_wrapped(row, window);
  }
  const ptrdiff_t offset = row.y * window.stride + row.x;
  std::array frames = plane.origin.frame;  // A copy, which the window cannot alias.
  for (const uint8_t*& frame : frames) {
    frame += offset;
  }
  window.frame = frames;
  return true;
}

bool InputCanvas::locate_wrapped(const CubeRow& row, Window& window) const {
  const Plane& plane = planes_[row.component];
  const Area area = {row.x, row.y, {padded_width(row), 8}};
  if (plane.wraps(area)) {
    return false;
  }
  for (size_t t = 0; t < kGroupFrames; t++) {
    const Shift shift = plane.shifts[t];
    const Area place = plane.shifted(area, shift);
    if (plane.wraps(place)) {
      return false;
    }
    window.frame[t] =
        plane.origin.frame[t] + ((place.y - shift.y) * window.stride + place.x - shift.x);
  }
  return true;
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
  if (!plane.wraps(last) && !plane.wraps(area)) {
    return equal(last, area);
  }
  bool same = last.x == area.x && last.y == area.y;
  plane.for_each_piece(area,
                       [&](const Area& piece, int, int) { same = same && equal(piece, piece); });
  return same;
}

/// Points the windows of staged rows at their share of the frames' next row of tiles, for the
/// survey to ask for.
void InputCanvas::look_ahead(const CubeRow& row, size_t rows, Window* windows) const {
  const Plane& plane = planes_[row.component];
  const int y = row.y + plane.tile_height;
  const std::span staged_rows(&row, rows * readers_[row.component].count);
  for (size_t t = 0; t < frame_count_; t++) {
    const int wrap = y + plane.shifts[t].y >= plane.height ? plane.height : 0;
    const ptrdiff_t start = (y - wrap) * plane.origin.stride + 8 * rows * row.x * plane.step;
    size_t line = 0;
    for (size_t i = 0; i < staged_rows.size(); line += staged_rows[i++].count) {
      windows[i].ahead[t] =
          bytes_between(windows[i].frame[t], plane.origin.frame[t]) + start + 64 * line;
    }
    // A fourth byte makes pixels larger than their samples.
    for (; line < rows * row.count * plane.step; line++) {
      fetch_line(plane.origin.frame[t], start + 64 * line);
    }
  }
}

/// Stages the components of the reader that starts with `row`, each of which has `rows` rows.
void InputCanvas::stage(const CubeRow& row, size_t rows, Staging& staging, Window* windows) const {
  const Reader& reader = readers_[row.component];
  const Plane& plane = planes_[row.component];
  const int height = 8 * static_cast<int>(rows);
  const Area area = plane.area_of(row, height);
  const bool cut =
      area.extent.width % (16 << reader.chroma_shift) != 0 || area.extent.height < height;
  Planes<uint8_t> planes;
  for (size_t i = 0; i < planes.size(); i++) {
    planes[i] = staged(staging, reader.components[i]);
  }

  std::array<size_t, kGroupFrames> offsets;
  Area last = area;
  for (size_t t = 0; t < frame_count_; t++) {
    const Area place = plane.shifted(area, plane.shifts[t]);
    // Most of a screen stands still, and comparing is cheaper than converting.
    if (converts_ && t > 0 && repeats(reader, t, last, place)) {
      offsets[t] = offsets[t - 1];
    } else {
      offsets[t] = t * Staging::kFrameBytes;
      plane.for_each_piece(place, [&](const Area& piece, int x, int y) {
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
      const uint8_t* start = staged(staging, c, i > 0);
      windows->stride = kPlaneStride;
      for (size_t t = 0; t < kGroupFrames; t++) {
        windows->frame[t] = start + offsets[t];
      }
    }
  }
}

void InputCanvas::open(const Tile& tile, Staging& staging, TileWindows& windows) const {
  for (size_t i = 0; i < tile.row_count;) {
    const CubeRow& row = tile.storage[i];
    const size_t rows = rows_of_component(tile, i);
    if (!locate(row, windows[i]) || (rows > 1 && !locate(tile.storage[i + 1], windows[i + 1]))) {
      stage(row, rows, staging, &windows[i]);
      look_ahead(row, rows, &windows[i]);
    }
    i += rows * readers_[row.component].count;
  }
}

}  // namespace dct3d
