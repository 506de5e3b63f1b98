// The table of kernels that move samples between frames, as devices lay them out, and planes.
//
// Each touches only the pixels of its extent, so neighbouring threads and a frame's end are safe.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "dct3d/transform.h"
#include "transforms/square.h"

namespace dct3d {

struct Extent {
  int width;
  int height;
};

template <class Byte>
struct Lines {
  Byte* data;
  ptrdiff_t stride;

  Byte* operator[](ptrdiff_t y) const { return data + y * stride; }
};

/// Up to three planes, whose lines are kPlaneStride bytes apart.
template <class Byte>
using Planes = std::array<Byte*, 3>;
inline constexpr ptrdiff_t kPlaneStride = 64;

/// From three samples to three. Output i is offsets[i] plus, for each input j, the rounded
/// (256 (sample - 128) factors[i][j]) >> 15; it is then shifted down by kSumBits, and clamped.
struct ColourMatrix {
  static constexpr int kFactorBits = 13;
  static constexpr int kSumBits = kFactorBits + 8 - 15;

  std::array<std::array<int16_t, 3>, 3> factors;
  std::array<int16_t, 3> offsets;
};

using Unpack = void (*)(Lines<const uint8_t> from, Extent extent, const Planes<uint8_t>& to,
                        const ColourMatrix& matrix);
using Pack = void (*)(Lines<uint8_t> to, Extent extent, const Planes<const uint8_t>& from,
                      const ColourMatrix& matrix);

/// Four bytes for two pixels, as in YUY2.
struct Packed422Kernels {
  Unpack unpack;  ///< The width is in pixels, and even.
  Unpack luma;    ///< The width is in pixels.
  Unpack chroma;  ///< The width is in pairs of pixels, here and in `pack`.
  Pack pack;
};

/// The order of the colours is the matrix's business. A fourth byte is ignored, and written as 255.
enum class RgbPixel : uint8_t { kThreeBytes, kFourthLast, kFourthFirst };

constexpr int size_of(RgbPixel pixel) { return pixel == RgbPixel::kThreeBytes ? 3 : 4; }
constexpr int first_colour(RgbPixel pixel) { return pixel == RgbPixel::kFourthFirst; }

/// All extents are in pixels.
struct RgbKernels {
  Unpack unpack;
  Unpack luma;
  Unpack chroma_420;  ///< Of the mean of each 2x2 pixels, or of as many of them as there are.
  Pack pack;
  Pack pack_422;  ///< Each sample of chroma serves two pixels.
};

struct PackingKernels {
  bool (*equal)(Lines<const uint8_t> a, Lines<const uint8_t> b, Extent bytes);
  /// Writes up to eight squares side by side.
  void (*line_up)(const Square* const* squares, size_t count, Lines<uint8_t> to);
  Unpack unpack_plane;
  Pack pack_plane;
  Unpack unpack_pairs;  ///< Two planes in alternate bytes, as in NV12.
  Pack pack_pairs;
  std::array<Packed422Kernels, 2> packed_422;  ///< By the place of the first luma byte.
  std::array<RgbKernels, 3> rgb;               ///< By RgbPixel.
};

/// The scalar and Orc back ends share plain loops, which define the bits.
const PackingKernels& packing_kernels(Backend backend);

/// Those of every instruction set that can run here, the widest first.
std::vector<const PackingKernels*> all_packing_kernels();

namespace packing {

extern const PackingKernels kPlainKernels;

/// One table for each target that this CPU runs, the widest first.
std::vector<const PackingKernels*> highway_kernels();

}  // namespace packing

}  // namespace dct3d
