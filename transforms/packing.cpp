// The packing kernels as plain loops, and the choice between them and Highway's.
#include "transforms/packing.h"

#include <algorithm>
#include <cstring>

namespace dct3d {
namespace packing {
namespace {

using Source = Lines<const uint8_t>;
using Destination = Lines<uint8_t>;

bool equal(Source a, Source b, Extent bytes) {
  for (int y = 0; y < bytes.height; y++) {
    if (std::memcmp(a[y], b[y], bytes.width) != 0) {
      return false;
    }
  }
  return true;
}

void copy(Source from, Destination to, Extent bytes) {
  for (int y = 0; y < bytes.height; y++) {
    std::memcpy(to[y], from[y], bytes.width);
  }
}

void line_up(const Square* const* squares, size_t count, Destination to) {
  for (size_t n = 0; n < count; n++) {
    copy({squares[n]->data(), 8}, {to.data + 8 * n, to.stride}, {8, 8});
  }
}

void unpack_plane(Source from, Extent extent, const Planes<uint8_t>& to, const ColourMatrix&) {
  copy(from, {to[0], kPlaneStride}, extent);
}

void pack_plane(Destination to, Extent extent, const Planes<const uint8_t>& from,
                const ColourMatrix&) {
  copy({from[0], kPlaneStride}, to, extent);
}

/// Plane n gets the byte at the nth of kPlaces in each kStep.
template <int kStep, int... kPlaces>
void pick(Source from, Extent extent, const Planes<uint8_t>& to, const ColourMatrix&) {
  for (int y = 0; y < extent.height; y++) {
    const auto pick_line = [&](const uint8_t* __restrict in, uint8_t* __restrict out) {
      for (int x = 0; x < extent.width; x++) {
        out[x] = in[kStep * x];
      }
    };
    size_t plane = 0;
    (pick_line(from[y] + kPlaces, to[plane++] + y * kPlaneStride), ...);
  }
}

template <class Byte>
Planes<Byte> line_of(const Planes<Byte>& planes, int y) {
  return {planes[0] + y * kPlaneStride, planes[1] + y * kPlaneStride, planes[2] + y * kPlaneStride};
}

void pack_pairs(Destination to, Extent extent, const Planes<const uint8_t>& from,
                const ColourMatrix&) {
  for (int y = 0; y < extent.height; y++) {
    const Planes<const uint8_t> in = line_of(from, y);
    uint8_t* out = to[y];
    for (int x = 0; x < extent.width; x++, out += 2) {
      out[0] = in[0][x];
      out[1] = in[1][x];
    }
  }
}

template <int kLuma>
void unpack_422(Source from, Extent extent, const Planes<uint8_t>& to, const ColourMatrix& matrix) {
  pick<2, kLuma>(from, extent, to, matrix);
  pick<4, 1 - kLuma, 3 - kLuma>(from, {extent.width / 2, extent.height}, {to[1], to[2]}, matrix);
}

template <int kLuma>
void pack_422(Destination to, Extent extent, const Planes<const uint8_t>& from,
              const ColourMatrix&) {
  for (int y = 0; y < extent.height; y++) {
    const Planes<const uint8_t> in = line_of(from, y);
    uint8_t* out = to[y];
    for (ptrdiff_t x = 0; x < extent.width; x++, out += 4) {
      out[kLuma] = in[0][2 * x];
      out[1 - kLuma] = in[1][x];
      out[2 + kLuma] = in[0][2 * x + 1];
      out[3 - kLuma] = in[2][x];
    }
  }
}

/// Three samples, centred and in 256ths.
using Colour = std::array<int16_t, 3>;

Colour colour_of(int a, int b, int c) {
  const auto centred = [](int sample) { return static_cast<int16_t>(256 * (sample - 128)); };
  return {centred(a), centred(b), centred(c)};
}

uint8_t output(const ColourMatrix& matrix, size_t i, const Colour& colour) {
  int sum = matrix.offsets[i];
  for (size_t j = 0; j < 3; j++) {
    sum += (colour[j] * matrix.factors[i][j] + (1 << 14)) >> 15;
  }
  return static_cast<uint8_t>(std::clamp(sum >> ColourMatrix::kSumBits, 0, 255));
}

template <RgbPixel kPixel, size_t kPlanes>
void unpack_rgb(Source from, Extent extent, const Planes<uint8_t>& to, const ColourMatrix& shared) {
  const ColourMatrix matrix = shared;  // A copy, which no store can alias.
  for (int y = 0; y < extent.height; y++) {
    const uint8_t* in = from[y] + first_colour(kPixel);
    const Planes<uint8_t> out = line_of(to, y);
    for (int x = 0; x < extent.width; x++, in += size_of(kPixel)) {
      const Colour colour = colour_of(in[0], in[1], in[2]);
      for (size_t i = 0; i < kPlanes; i++) {
        out[i][x] = output(matrix, i, colour);
      }
    }
  }
}

template <RgbPixel kPixel>
void chroma_420(Source from, Extent extent, const Planes<uint8_t>& to, const ColourMatrix& matrix) {
  for (int y = 0; y < extent.height; y += 2) {
    const uint8_t* upper = from[y] + first_colour(kPixel);
    const uint8_t* lower = from[std::min(y + 1, extent.height - 1)] + first_colour(kPixel);
    const Planes<uint8_t> out = line_of(to, y / 2);
    for (int x = 0; x < extent.width; x += 2) {
      const int left = size_of(kPixel) * x;
      const int right = size_of(kPixel) * std::min(x + 1, extent.width - 1);
      Colour mean;
      for (int j = 0; j < 3; j++) {
        const int sum = upper[left + j] + upper[right + j] + lower[left + j] + lower[right + j];
        mean[j] = static_cast<int16_t>(64 * (sum - 4 * 128));
      }
      out[0][x / 2] = output(matrix, 1, mean);
      out[1][x / 2] = output(matrix, 2, mean);
    }
  }
}

template <RgbPixel kPixel, int kChromaShift>
void pack_rgb(Destination to, Extent extent, const Planes<const uint8_t>& from,
              const ColourMatrix& shared) {
  const ColourMatrix matrix = shared;
  for (int y = 0; y < extent.height; y++) {
    const Planes<const uint8_t> in = line_of(from, y);
    uint8_t* out = to[y];
    for (int x = 0; x < extent.width; x++, out += size_of(kPixel)) {
      const Colour colour = colour_of(in[0][x], in[1][x >> kChromaShift], in[2][x >> kChromaShift]);
      for (size_t i = 0; i < 3; i++) {
        out[first_colour(kPixel) + i] = output(matrix, i, colour);
      }
      if constexpr (size_of(kPixel) == 4) {
        out[first_colour(kPixel) == 0 ? 3 : 0] = 255;
      }
    }
  }
}

template <int kLuma>
constexpr Packed422Kernels kPacked422 = {unpack_422<kLuma>, pick<2, kLuma>,
                                         pick<4, 1 - kLuma, 3 - kLuma>, pack_422<kLuma>};

template <RgbPixel kPixel>
constexpr RgbKernels kRgb = {unpack_rgb<kPixel, 3>, unpack_rgb<kPixel, 1>, chroma_420<kPixel>,
                             pack_rgb<kPixel, 0>, pack_rgb<kPixel, 1>};

}  // namespace

constexpr PackingKernels kPlainKernels = {
    .equal = equal,
    .line_up = line_up,
    .unpack_plane = unpack_plane,
    .pack_plane = pack_plane,
    .unpack_pairs = pick<2, 0, 1>,
    .pack_pairs = pack_pairs,
    .packed_422 = {kPacked422<0>, kPacked422<1>},
    .rgb = {kRgb<RgbPixel::kThreeBytes>, kRgb<RgbPixel::kFourthLast>, kRgb<RgbPixel::kFourthFirst>},
};

#ifndef DCT3D_HAVE_HIGHWAY
std::vector<const PackingKernels*> highway_kernels() { return {}; }
#endif

}  // namespace packing

std::vector<const PackingKernels*> all_packing_kernels() {
  std::vector<const PackingKernels*> all = packing::highway_kernels();
  all.push_back(&packing::kPlainKernels);
  return all;
}

const PackingKernels& packing_kernels(Backend backend) {
  static const PackingKernels& widest = *all_packing_kernels().front();
  return backend == Backend::kScalar || backend == Backend::kOrc ? packing::kPlainKernels : widest;
}

}  // namespace dct3d
