// Tiles are gathered from, and scattered to, the right bytes of every layout under any shift.
#include <cmath>
#include <memory>
#include <numeric>
#include <random>
#include <string_view>

#include "codec/decoder/output_canvas.h"
#include "codec/encoder/input_canvas.h"
#include "tests/check/suite.h"

using namespace dct3d;

namespace {

/// A stream's chroma format, and the bytes that repeat in each plane of its pictures.
struct Case {
  Layout layout;
  std::array<std::string_view, 3> planes;
};

constexpr std::array<Case, 13> kCases = {{
    {Layout::kGray8, {"Y"}},
    {Layout::kI420, {"Y", "U", "V"}},
    {Layout::kY42b, {"Y", "U", "V"}},
    {Layout::kY444, {"Y", "U", "V"}},
    {Layout::kNv12, {"Y", "UV"}},
    {Layout::kNv21, {"Y", "VU"}},
    {Layout::kYuy2, {"YUYV"}},
    {Layout::kUyvy, {"UYVY"}},
    {Layout::kY444, {"RGB"}},
    {Layout::kY444, {"BGRx"}},
    {Layout::kY444, {"xRGB"}},
    {Layout::kI420, {"BGR"}},
    {Layout::kI420, {"xBGR"}},
}};
constexpr size_t kOutputCases = 11;
constexpr int kRounds = 40;

/// What exact arithmetic may differ by from a rounded result.
constexpr double kRounding = 0.55;

/// A group of a random size, with random shifts, strides and bytes.
struct Group {
  Group(const Case& kind, unsigned seed) : random(seed) {
    header.format = {.width = 1 + pick(200), .height = 1 + pick(40), .layout = kind.layout};
    header.format.matrix = 3;  // BT.709
    header.frame_count = 1 + pick(kGroupFrames);
    const int padding = pick(20);
    const bool moves = pick(4) != 0;
    const int x_mask = pick(2) == 0 ? ~1 : ~0;
    const bool uniform = pick(4) != 0;
    for (size_t t = 0; t < header.frame_count; t++) {
      const bool repeats = t > 0 && pick(2) == 0;
      if (moves) {
        header.shifts[t] =
            repeats ? header.shifts[t - 1]
                    : Shift{pick(header.format.width) & x_mask, pick(header.format.height)};
      }
      Picture<uint8_t>& picture = pictures.emplace_back();
      for (const std::string_view bytes : kind.planes) {
        if (!bytes.empty()) {
          add_plane(bytes, uniform ? padding : pick(20), picture);
        }
      }
      if (repeats && uniform) {  // But for one byte, which must not be overlooked.
        std::vector<uint8_t>& plane = memory.back();
        std::ranges::copy(memory[memory.size() - 1 - memory.size() / (t + 1)], plane.begin());
        plane[pick(plane.size())] ^= 0x80;
      }
    }
  }

  int pick(size_t count) { return static_cast<int>(random() % count); }
  Tiling tiling() const { return Tiling(header.format); }

  void add_plane(std::string_view bytes, int padding, Picture<uint8_t>& picture) {
    const int size = static_cast<int>(bytes.size());
    const bool packed_422 = std::ranges::count(bytes, 'Y') == 2;
    const int chroma = bytes[0] == 'U' || bytes[0] == 'V' || packed_422;
    const int line = size * tiling().width(chroma);
    const int stride = line + padding;
    std::vector<uint8_t>& plane = memory.emplace_back(stride * tiling().height(chroma) - padding);
    std::ranges::generate(plane, std::ref(random));
    for (int i = size - 1; i >= 0; i--) {
      if (const size_t c = std::string_view("YUVRGB").find(bytes[i]); c != std::string_view::npos) {
        picture[c % 3] = {&plane[i], stride, packed_422 && c == 0 ? 2 : size};
      }
    }
    picture.rgb.fourth_first = bytes[0] == 'x';
  }

  uint8_t& byte(size_t t, int c, int x, int y) const {
    return pictures[t][c].data[y * pictures[t][c].stride + x * pictures[t][c].step];
  }

  /// Where in its frame a sample of the coded picture lies.
  Shift place(size_t t, int c, int x, int y) const {
    const Tiling sizes = tiling();
    return {(x + (header.shifts[t].x >> sizes.x_shift(c))) % sizes.width(c),
            (y + (header.shifts[t].y >> sizes.y_shift(c))) % sizes.height(c)};
  }

  /// Component `c` of Y'CbCr, at a place in a frame.
  double sample(size_t t, int c, Shift at) const {
    if (!pictures[t].is_rgb()) {
      return byte(t, c, at.x, at.y);
    }
    const int side = 1 << tiling().x_shift(c);
    std::array<double, 3> rgb{};
    for (int i = 0; i < 3 * side * side; i++) {
      rgb[i % 3] += byte(t, i % 3, std::min(side * at.x + i / 3 % side, header.format.width - 1),
                         std::min(side * at.y + i / 3 / side, header.format.height - 1)) /
                    (255.0 * side * side);
    }
    const double luma = 0.2126 * rgb[0] + 0.7152 * rgb[1] + 0.0722 * rgb[2];
    return c == 0   ? 16 + 219 * luma
           : c == 1 ? 128 + 224 * (rgb[2] - luma) / 1.8556
                    : 128 + 224 * (rgb[0] - luma) / 1.5748;
  }

  std::minstd_rand random;
  GroupHeader header;
  std::vector<std::vector<uint8_t>> memory;
  std::vector<Picture<uint8_t>> pictures;
};

template <class Visit>
void for_each_sample(const CubeRow& row, size_t frames, Visit visit) {
  for (size_t t = 0; t < frames; t++) {
    for (int y = 0; y < 8; y++) {
      for (int x = 0; x < 16 * static_cast<int>((row.count + 1) / 2); x++) {
        visit(t, x, y);
      }
    }
  }
}

Backend backend_of(int round) { return round % 4 == 0 ? Backend::kScalar : Backend::kAuto; }

/// Sets a pixel of RGB from Y'CbCr, exactly but for the rounding, and a fourth byte to 255.
void set_rgb(const Group& group, size_t t, Shift at, const std::array<int, 3>& samples) {
  const double luma = (samples[0] - 16) / 219.0;
  const double blue = luma + 1.8556 * (samples[1] - 128) / 224;
  const double red = luma + 1.5748 * (samples[2] - 128) / 224;
  const std::array rgb = {red, (luma - 0.2126 * red - 0.0722 * blue) / 0.7152, blue};
  for (int c = 0; c < 3; c++) {
    group.byte(t, c, at.x, at.y) = std::lround(255 * std::clamp(rgb[c], 0.0, 1.0));
  }
  if (group.pictures[t][0].step == 4) {
    (&group.byte(t, 1, at.x, at.y))[group.pictures[t].rgb.fourth_first ? -2 : 2] = 255;
  }
}

}  // namespace

START_TEST(tiles_are_read_from_the_right_places) {
  const auto staging = std::make_unique<Staging>();
  for (int round = 0; round < kRounds; round++) {
    const Group group(kCases[_i], 1 + 100 * _i + round);
    const Tiling tiling = group.tiling();
    std::vector<Picture<const uint8_t>> pictures;
    for (const Picture<uint8_t>& picture : group.pictures) {
      pictures.emplace_back().rgb = picture.rgb;
      for (int c = 0; c < 3; c++) {
        pictures.back()[c] = {picture[c].data, picture[c].stride, picture[c].step};
      }
    }
    const InputCanvas canvas(group.header, pictures, backend_of(round));
    double worst = 0;
    for (size_t index = 0; index < tiling.tile_count(); index++) {
      const Tile tile = tiling.tile(index);
      TileWindows windows;
      canvas.open(tile, *staging, windows);
      for (const CubeRow& row : tile) {
        const int c = row.component;
        const int right = std::min<int>(row.x + 8 * row.count, tiling.width(c)) - 1;
        const Window& window = windows[&row - tile.begin()];
        for_each_sample(row, kGroupFrames, [&](size_t t, int x, int y) {
          const size_t source = std::min(t, pictures.size() - 1);
          const Shift at = group.place(source, c, std::min(row.x + x, right),
                                       std::min(row.y + y, tiling.height(c) - 1));
          const int actual = window.frame[t][y * window.stride + x];
          if (x < static_cast<int>(8 * row.count)) {
            worst = std::max(worst, std::abs(actual - group.sample(source, c, at)));
          }
        });
      }
    }
    ck_assert_msg(worst < kRounding, "off by %f in round %d", worst, round);
  }
}
END_TEST

START_TEST(the_chosen_rows_are_written_and_no_other_byte) {
  for (int round = 0; round < kRounds; round++) {
    Group group(kCases[_i], 1 + 100 * _i + round);
    const Group expected(kCases[_i], 1 + 100 * _i + round);
    const Tiling tiling = group.tiling();
    const Picture<uint8_t>& picture = group.pictures[0];
    const bool rgb = picture.is_rgb();
    const int first_interleaved = picture[0].step > 1 ? 0 : picture[1].step > 1 ? 1 : 3;
    const OutputCanvas canvas(group.header.format, group.header.shifts[0], picture,
                              backend_of(round));
    std::array<Square, kMaxTileCubes> squares;
    std::array<const Square*, kMaxTileCubes> list;
    std::iota(list.rbegin(), list.rend(), squares.data());
    for (const Tile& tile : tiling.tiles()) {
      for (Square& square : squares) {
        std::ranges::generate(square, std::ref(group.random));
      }
      const unsigned rows = group.pick(bit(tile.row_count)) & group.pick(bit(tile.row_count));
      canvas.write(tile, rows, list.data());
      for (const CubeRow& row : tile) {
        const int c = row.component;
        const bool chosen = std::ranges::any_of(tile, [&](const CubeRow& other) {
          return (rows >> (&other - tile.begin()) & 1) != 0 && other.lower == row.lower &&
                 std::min<int>(other.component, first_interleaved) ==
                     std::min(c, first_interleaved);
        });
        for_each_sample(row, chosen, [&](size_t, int x, int y) {
          if (row.x + x >= tiling.width(c) || row.y + y >= tiling.height(c)) {
            return;
          }
          const auto value = [&](size_t later_components) {
            const size_t cube = row.first + later_components * tile.cube_count / 3 + x / 8;
            return (*list[cube])[8 * y + x % 8];
          };
          const Shift at = group.place(0, c, row.x + x, row.y + y);
          if (!rgb) {
            expected.byte(0, c, at.x, at.y) = value(0);
          } else if (c == 0) {
            set_rgb(expected, 0, at, {value(0), value(1), value(2)});
          }
        });
      }
    }
    const auto near = [&](int a, int b) { return std::abs(a - b) <= int{rgb}; };
    for (size_t i = 0; i < group.memory.size(); i++) {
      ck_assert_msg(std::ranges::equal(group.memory[i], expected.memory[i], near), "round %d",
                    round);
    }
  }
}
END_TEST

int main() {
  return run_suite("canvas", {{tiles_are_read_from_the_right_places, kCases.size()},
                              {the_chosen_rows_are_written_and_no_other_byte, kOutputCases}});
}
