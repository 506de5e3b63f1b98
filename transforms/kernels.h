// The table of 16-bit kernels that each back end fills, for the codec and the tracker.
//
// All arithmetic wraps modulo 2^16, so that any input has one result on every back end. Forward,
// 512 centred samples would sum to 17 bits: the vertical pass is followed by one rounded halving.
// Inverse, values carry kFractionBits below the sample unit, which leaves three bits of headroom
// for quantisation noise.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "dct3d/transform.h"
#include "transforms/square.h"

namespace dct3d {

static_assert(std::endian::native == std::endian::little, "masks and bit streams assume this");

inline constexpr int kFractionBits = 5;

/// 8x8 values: samples at [8 y + x], or coefficients at [8 u + v], u the horizontal frequency.
struct alignas(64) Block : std::array<int16_t, 64> {};

inline constexpr Block kZeroBlock{};

/// Four blocks with their rows interleaved, so that a vector of any width holds the same row of
/// whole blocks. Coefficient (u, v) of block n is at [32 u + 8 n + v].
struct alignas(64) Quad : std::array<int16_t, 256> {};

/// For a block of levels, byte v has bit u set if level (u, v) is not zero.
using Places = uint64_t;

/// Eight blocks along time or temporal frequency.
using Cube = std::array<Block, 8>;

/// Eight blocks that lie anywhere.
using BlockList = std::array<const Block*, 8>;

inline BlockList list_of(const Cube& cube) {
  return {&cube[0], &cube[1], &cube[2], &cube[3], &cube[4], &cube[5], &cube[6], &cube[7]};
}

/// A place for each of a cube's frames.
using SquareList = std::array<Square*, 8>;

inline SquareList list_of(std::array<Square, 8>& frames) {
  SquareList list;
  std::iota(list.begin(), list.end(), frames.data());
  return list;
}

/// Eight rows of eight frames: cubes side by side.
struct Window {
  std::array<const uint8_t*, 8> frame;
  ptrdiff_t stride;
  /// From each frame's pointer to as many bytes as the window has of it, all in one piece, that
  /// will be wanted later. They need not exist.
  std::array<ptrdiff_t, 8> ahead{};
};

enum class Cache { kSecond = 2, kFirst = 3 };

/// Asks for a line of memory, which need not exist, to be brought into a cache.
template <Cache kCache = Cache::kSecond>
void fetch_line(const void* base, ptrdiff_t offset) {
  __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(base) + offset), 0,
                     static_cast<int>(kCache));
  asm volatile("");  // Or GCC finds that a caller has no effect, and drops the calls to it.
}

/// Eight sums of magnitudes over a cube.
struct alignas(16) Activity : std::array<int16_t, 8> {};

/// 8x8 pixels of one frame.
struct PixelBlock {
  const uint8_t* data;
  ptrdiff_t stride;
};

/// Up to where a cube counts as unchanged. Its frames are averaged in twos until one is left. Means
/// are rounded up, but for the last of each round after the first, which takes the bias out again.
/// A spread is the sum of the absolute differences within the twos of a round.
struct Calm {
  std::array<uint16_t, 3> spreads;  ///< The last round first.
  uint8_t range;                    ///< Of any one pixel through the frames.
  /// For the sum of the absolute differences between the mean and the snapshot. Noise adds to
  /// that, and so the first round's spread, shifted right by `noise_shift`, is allowed on top.
  uint16_t drift;
  uint8_t noise_shift;  ///< One or more. The 16-bit limits are below 2^15.
  uint16_t brightness;  ///< For the magnitude of the plain sum of those differences.
  uint8_t peak;         ///< For any one of them.
};

/// What exceeds the Calm in a row of cubes, with a bit for each.
struct alignas(4) Unrest {
  uint8_t spread;
  uint8_t range;
  uint8_t drift;  ///< Or brightness, or peak.
  bool operator==(const Unrest&) const = default;
};

/// How a coefficient x from the forward transform becomes a level. It is first brought to the scale
/// of the inverse, as (x * whole * fraction + 2^14) >> 15, and any prediction is taken off. Its
/// excess is what its magnitude has over the dead zone, and its worth is that, up to `most_worth`.
/// With an excess, the level's magnitude is 1 + (excess * reciprocal >> 16), all unsigned.
struct Quanta {
  Block whole;
  Block fraction;
  Block dead_zones;
  Block reciprocals;
  Block multipliers;  ///< From a level back to a value.
  /// The levels of one v are dropped unless their worth exceeds its cost, and all are dropped
  /// unless what the columns have to spare exceeds the block's cost.
  Activity column_costs;
  int16_t block_cost;
  int16_t most_worth;  ///< Below 512.
};

struct Kernels {
  Backend backend;
  const char* target;  ///< The instruction set, such as "AVX2".

  /// Transforms cube `index` of a window along time, with 128 taken off each sample. The activity
  /// is that of each plane but the first, saturated at 32767.
  void (*forward_time)(const Window& pixels, size_t index, Cube& planes, Activity& activity);
  /// Transforms blocks in place to (T B T') / 2. Inputs lie in [-1024, 1023].
  void (*forward_space)(Block* const* blocks, size_t count);
  /// Computes U C U'. An output may be its own input.
  void (*inverse_space)(const Block* const* coefficients, Block* const* blocks, size_t count);
  /// Inverts one cube along time, then rounds, adds 128 and clamps.
  void (*inverse_time)(const BlockList& planes, const SquareList& frames);

  /// The bare passes along time, T and U.
  void (*forward_across)(const BlockList& blocks, Cube& planes);
  void (*inverse_across)(const BlockList& planes, Cube& blocks);

  // The encoder's. A row has an even `count` of cubes, up to eight, and 1, 2, 4 or 8 `frames`.

  /// Compares a row's frames with each other, and their mean with a snapshot. That and `means` are
  /// eight lines of 8 * count bytes. Meanwhile it asks for what lies ahead of the window.
  Unrest (*survey)(const Window& pixels, size_t frames, size_t count, const uint8_t* snapshot,
                   const Calm& calm, uint8_t* means);
  /// Entry t is the sum of absolute differences between frames t - 1 and t, and entry 0 that
  /// between each line and the next, in the first frame and the last.
  void (*measure)(const Window& pixels, size_t frames, size_t count, Activity* changes);

  // Blocks past `count` in the last quad, and their places, are written but mean nothing.

  /// Like forward_space. Pixels are centred and multiplied by 8, the scale of temporal plane 0.
  void (*forward_blocks)(const Block* const* blocks, size_t count, Quad* coefficients);
  void (*forward_pixels)(const PixelBlock* blocks, size_t count, Quad* coefficients);
  /// Turns coefficients into levels.
  void (*quantise)(Quad* quads, size_t count, const Quanta& quanta, Places* places);
  /// Likewise for their differences from up to 64 references, and adds the dequantised levels to
  /// those. A reference is first cleared, but for its DC, if that leaves strictly less worth.
  /// Returns a bit for each that was.
  uint64_t (*update)(Quad* quads, Block* const* references, size_t count, const Quanta& quanta,
                     Places* places);

  // The decoder's.

  /// Multiplies levels in place.
  void (*dequantise)(Block& levels, const Block& multipliers);
  /// Adds each block of levels in turn to the reference, dequantised, and replaces it with the
  /// result. If its bit in `cleared` is set, the reference is first cleared but for its DC.
  void (*accumulate)(Block* levels, size_t count, unsigned cleared, const Block& multipliers,
                     Block& reference);
  /// Like inverse_space, and then rounds, adds 128 and clamps.
  void (*inverse_pixels)(const Block* const* coefficients, Square* const* squares, size_t count);
};

/// Throws std::invalid_argument if this build or CPU lacks the back end.
const Kernels& kernels(Transform transform, Backend backend);

/// The kernels of every back end and instruction set that can run here, scalar first.
std::vector<const Kernels*> all_kernels(Transform transform);

}  // namespace dct3d
