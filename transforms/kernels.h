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
#include <vector>

#include "dct3d/transform.h"

namespace dct3d {

static_assert(std::endian::native == std::endian::little, "masks and bit streams assume this");

inline constexpr int kFractionBits = 5;

/// 8x8 values: samples at [8 y + x], or coefficients at [8 u + v], u the horizontal frequency.
struct alignas(64) Block : std::array<int16_t, 64> {};

inline constexpr Block kZeroBlock{};
inline constexpr Block kDcMask{{-1}};

/// Positions in a Block, from low frequencies to high.
inline constexpr auto kScan = [] {
  std::array<uint8_t, 64> scan{};
  size_t next = 0;
  for (int sum = 0; sum < 15; sum++) {
    for (int i = std::max(0, sum - 7); i <= std::min(sum, 7); i++) {
      const int u = sum % 2 == 0 ? i : sum - i;
      scan[next++] = static_cast<uint8_t>(8 * u + sum - u);
    }
  }
  return scan;
}();

/// Eight blocks along time or temporal frequency.
using Cube = std::array<Block, 8>;

/// Eight blocks that lie anywhere.
using BlockList = std::array<const Block*, 8>;

inline BlockList list_of(const Cube& cube) {
  return {&cube[0], &cube[1], &cube[2], &cube[3], &cube[4], &cube[5], &cube[6], &cube[7]};
}

/// Eight rows of eight frames: cubes side by side.
template <class Byte>
struct Window {
  std::array<Byte*, 8> frame;
  ptrdiff_t stride;

  Window shifted(ptrdiff_t bytes) const {
    Window result = *this;
    for (Byte*& pointer : result.frame) {
      pointer += bytes;
    }
    return result;
  }
};

/// The sum of magnitudes of each temporal plane, saturated at 32767. Entry 0 is zero.
struct alignas(16) Activity : std::array<int16_t, 8> {};

/// Sums of absolute differences over a cube. The means are nested means of two, each rounded up.
struct Change {
  uint16_t halves;    ///< Between the means of frames 0-3 and 4-7.
  uint16_t quarters;  ///< Between those of 0-1 and 2-3, and of 4-5 and 6-7.
  uint16_t pairs;     ///< Between frames 0 and 1, 2 and 3, 4 and 5, and 6 and 7.
  uint16_t texture;   ///< Between each row and the next, in frames 1 and 6.
  bool operator==(const Change&) const = default;
};

/// Multipliers of a block: x becomes (x * whole * fraction + 2^14) >> 15.
struct Factors {
  Block whole;
  Block fraction;
};

/// A magnitude's level is ((magnitude + bias) * reciprocal) >> 16, all unsigned.
struct Quanta {
  Block biases;
  Block reciprocals;
  Block multipliers;  ///< From a level back to a value.
  /// Levels are kept up to one place in the scan past the last magnitude that exceeds its limit.
  Block limits;
};

/// How many of a block's coefficients differ by more than their limits from those of a reference,
/// and from its DC alone.
struct Survey {
  int kept;
  int cleared;
  bool operator==(const Survey&) const = default;
};

struct Kernels {
  Backend backend;
  const char* target;  ///< The instruction set, such as "AVX2".

  /// Transforms cube `index` of a window along time, with 128 taken off each sample.
  void (*forward_time)(const Window<const uint8_t>& pixels, size_t index, Cube& planes,
                       Activity& activity);
  /// Transforms blocks in place to (T B T') / 2. Inputs lie in [-1024, 1023].
  void (*forward_space)(Block* const* blocks, size_t count);
  /// Computes U C U'. An output may be its own input.
  void (*inverse_space)(const Block* const* coefficients, Block* const* blocks, size_t count);
  /// Inverts one cube along time, then rounds, adds 128 and clamps.
  void (*inverse_time)(const BlockList& planes, const Window<uint8_t>& pixels, size_t index);

  /// The bare passes along time, T and U, for blocks that are kept transformed in space.
  void (*forward_across)(const BlockList& blocks, Cube& planes);
  void (*inverse_across)(const BlockList& planes, Cube& blocks);

  /// The counterparts of forward_time and inverse_time that leave time alone. Loaded samples are
  /// multiplied by 8, which gives each frame the scale of temporal plane 0.
  void (*load_frames)(const Window<const uint8_t>& pixels, size_t index, Cube& frames);
  void (*store_frames)(const BlockList& frames, const Window<uint8_t>& pixels, size_t index);
  /// Gives plane 0 of `count` neighbouring cubes, and how much they change, at a fifth of the cost
  /// of forward_time.
  void (*load_stills)(const Window<const uint8_t>& pixels, size_t count, Block* planes,
                      Change* changes);
  /// Stores `count` neighbouring blocks, each into all eight frames.
  void (*store_stills)(const Block* const* blocks, size_t count, const Window<uint8_t>& pixels);

  void (*rescale)(Block* blocks, size_t count, const Factors& factors);
  /// Bit n is set if block n differs anywhere from reference n by more than the limit.
  unsigned (*changed)(const Block* blocks, const Block* references, size_t count,
                      const Block& limits);
  Survey (*survey)(const Block& block, const Block& reference, const Block& limits);
  /// Masks the reference with `keep`, quantises the block's difference from it, and adds the
  /// dequantised levels to it. Returns a bit for each place in the scan whose level is not zero.
  uint64_t (*quantise)(const Block& block, Block& reference, const Block& keep,
                       const Quanta& quanta, Block& levels);
};

/// Throws std::invalid_argument if this build or CPU lacks the back end.
const Kernels& kernels(Transform transform, Backend backend);

/// The kernels of every back end and instruction set that can run here, scalar first.
std::vector<const Kernels*> all_kernels(Transform transform);

}  // namespace dct3d
