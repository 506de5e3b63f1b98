// The packing kernels of every instruction set give the plain loops' bytes, and touch no others.
#include "transforms/packing.h"

#include <algorithm>
#include <random>

#include "tests/check/suite.h"

using namespace dct3d;

namespace {

constexpr int kHeight = 4;

/// Random bytes, half of them at the ends of their range, in which a kernel has just enough room.
struct Memory {
  Memory(Extent extent, int step) : stride(extent.width * step + 3) {
    std::minstd_rand random(1 + extent.width);
    const auto byte = [&] { return random() % 2 == 0 ? random() : 255 * (random() % 2); };
    std::ranges::generate(packed = std::vector<uint8_t>(stride * extent.height - 3), byte);
    for (std::vector<uint8_t>& plane : planes) {
      std::ranges::generate(plane = std::vector<uint8_t>(kHeight * kPlaneStride), byte);
    }
  }

  /// The largest factors that any colour matrix has, which clamp at both ends.
  static constexpr ColourMatrix kMatrix = {
      {{{9539, 0, 14686}, {9539, -3209, -6660}, {9539, 17545, 0}}}, {8378, 8378, 8378}};

  void run(Unpack kernel, Extent extent) {
    kernel({packed.data(), stride}, extent, {planes[0].data(), planes[1].data(), planes[2].data()},
           kMatrix);
  }
  void run(Pack kernel, Extent extent) {
    kernel({packed.data(), stride}, extent, {planes[0].data(), planes[1].data(), planes[2].data()},
           kMatrix);
  }

  bool operator==(const Memory&) const = default;

  ptrdiff_t stride;
  std::vector<uint8_t> packed;
  std::array<std::vector<uint8_t>, 3> planes;
};

template <class Table, class Kernel>
void compare(const Table& plain, const Table& other, Kernel Table::*kernel, int step,
             int widest = kPlaneStride, int unit = 1) {
  for (int width = unit; width <= widest; width += unit) {
    const Extent extent = {width, kHeight - (width % 3 == 0)};
    Memory expected(extent, step);
    Memory actual = expected;
    expected.run(plain.*kernel, extent);
    actual.run(other.*kernel, extent);
    ck_assert_msg(actual == expected, "width %d, step %d", width, step);
  }
}

}  // namespace

START_TEST(every_target_gives_the_same_bytes) {
  const PackingKernels& plain = packing_kernels(Backend::kScalar);
  const PackingKernels& other = *all_packing_kernels()[_i];
  compare(plain, other, &PackingKernels::unpack_plane, 1);
  compare(plain, other, &PackingKernels::pack_plane, 1);
  compare(plain, other, &PackingKernels::unpack_pairs, 2);
  compare(plain, other, &PackingKernels::pack_pairs, 2);
  for (size_t i = 0; i < plain.packed_422.size(); i++) {
    compare(plain.packed_422[i], other.packed_422[i], &Packed422Kernels::unpack, 2, kPlaneStride,
            2);
    compare(plain.packed_422[i], other.packed_422[i], &Packed422Kernels::luma, 2);
    compare(plain.packed_422[i], other.packed_422[i], &Packed422Kernels::chroma, 4);
    compare(plain.packed_422[i], other.packed_422[i], &Packed422Kernels::pack, 4, kPlaneStride / 2);
  }
  for (size_t i = 0; i < plain.rgb.size(); i++) {
    const int step = size_of(static_cast<RgbPixel>(i));
    for (const auto kernel : {&RgbKernels::unpack, &RgbKernels::luma, &RgbKernels::chroma_420}) {
      compare(plain.rgb[i], other.rgb[i], kernel, step);
    }
    for (const auto kernel : {&RgbKernels::pack, &RgbKernels::pack_422}) {
      compare(plain.rgb[i], other.rgb[i], kernel, step);
    }
  }
}
END_TEST

START_TEST(one_bit_anywhere_makes_lines_unequal) {
  const PackingKernels& kernels = *all_packing_kernels()[_i];
  for (const int width : {3, 16, 63, 64, 65, 192, 255}) {
    const Memory a({width, kHeight}, 1);
    std::vector<uint8_t> b = a.packed;
    for (ptrdiff_t at = 0; at < std::ssize(b); at++) {
      b[at] ^= 1;
      const bool equal =
          kernels.equal({a.packed.data(), a.stride}, {b.data(), a.stride}, {width, kHeight});
      ck_assert_int_eq(equal, at % a.stride >= width);
      b[at] ^= 1;
    }
  }
}
END_TEST

int main() {
  const int targets = static_cast<int>(all_packing_kernels().size());
  return run_suite("packing", {{every_target_gives_the_same_bytes, targets},
                               {one_bit_anywhere_makes_lines_unequal, targets}});
}
