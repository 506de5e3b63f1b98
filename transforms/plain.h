// The kernels that need no butterfly, as plain loops. They define the bits. The scalar and the Orc
// back end each compile a copy, and only the second lets the compiler vectorise it.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <numeric>

#include "transforms/backends.h"

namespace dct3d::plain {
namespace {  // NOLINT(cert-dcl59-cpp)

inline int16_t word(int value) { return static_cast<int16_t>(value); }

using Pixels = std::array<uint8_t, 64>;

inline Pixels pixels_of(const uint8_t* source, ptrdiff_t stride) {
  Pixels pixels;
  for (ptrdiff_t y = 0; y < 8; y++) {
    std::memcpy(&pixels[8 * y], source + y * stride, 8);
  }
  return pixels;
}

inline void store(const Pixels& pixels, uint8_t* destination, ptrdiff_t stride) {
  for (ptrdiff_t y = 0; y < 8; y++) {
    std::memcpy(destination + y * stride, &pixels[8 * y], 8);
  }
}

inline int distance(const uint8_t* a, const uint8_t* b, size_t count = 64) {
  int sum = 0;
#pragma GCC unroll 1  // Left as a loop, this becomes one instruction.
  for (size_t i = 0; i < count; i++) {
    sum += std::abs(a[i] - b[i]);
  }
  return sum;
}

inline int greatest_range(const Pixels* frames, size_t count) {
  Pixels least = frames[0], most = frames[0];
  for (size_t t = 1; t < count; t++) {
    for (size_t i = 0; i < 64; i++) {
      least[i] = std::min(least[i], frames[t][i]);
      most[i] = std::max(most[i], frames[t][i]);
    }
  }
  uint8_t range = 0;
  for (size_t i = 0; i < 64; i++) {
    range = std::max<uint8_t>(range, most[i] - least[i]);
  }
  return range;
}

/// Leaves the means of `pairs` pairs of frames at the front, and returns their spread.
inline int average_pairs(Pixels* frames, size_t pairs, bool first_round) {
  int spread = 0;
  for (size_t t = 0; t < pairs; t++) {
    const Pixels a = frames[2 * t], b = frames[2 * t + 1];
    spread += distance(a.data(), b.data());
    const uint8_t flip = first_round || t + 1 < pairs ? 0 : UINT8_MAX;  // Rounds down.
    for (size_t i = 0; i < 64; i++) {
      const uint8_t p = a[i] ^ flip, q = b[i] ^ flip;
      frames[t][i] = static_cast<uint8_t>((p + q + 1) / 2) ^ flip;
    }
  }
  return spread;
}

inline Unrest survey(const Window& pixels, size_t frames, size_t count, const uint8_t* snapshot,
                     const Calm& calm, uint8_t* means) {
  const auto width = static_cast<ptrdiff_t>(8 * count);
  Unrest unrest{};
  for (size_t n = 0; n < count; n++) {
    std::array<Pixels, 8> x;
    x[0] = pixels_of(pixels.frame[0] + 8 * n, pixels.stride);
    fetch_line(pixels.frame[0], pixels.ahead[0] + 64 * n);
    for (size_t t = 1; t < frames; t++) {
      fetch_line(pixels.frame[t], pixels.ahead[t] + 64 * n);
      x[t] = pixels_of(pixels.frame[t] + 8 * n, pixels.stride);
    }
    unrest.range |= (greatest_range(x.data(), frames) > calm.range) << n;
    int noise = 0;
    for (size_t pairs = frames / 2; pairs > 0; pairs /= 2) {
      const bool first_round = 2 * pairs == frames;
      const int spread = average_pairs(x.data(), pairs, first_round);
      unrest.spread |= (spread > calm.spreads[pairs / 2]) << n;
      noise = first_round ? spread >> calm.noise_shift : noise;
    }
    store(x[0], means + 8 * n, width);
    const Pixels before = pixels_of(snapshot + 8 * n, width);
    const int rise = std::accumulate(x[0].begin(), x[0].end(), 0) -
                     std::accumulate(before.begin(), before.end(), 0);
    unrest.drift |= (distance(x[0].data(), before.data()) > calm.drift + noise ||
                     std::abs(rise) > calm.brightness ||
                     greatest_range(std::array{x[0], before}.data(), 2) > calm.peak)
                    << n;
  }
  return unrest;
}

inline void measure(const Window& pixels, size_t frames, size_t count, Activity* changes) {
  for (size_t n = 0; n < count; n++) {
    changes[n] = {};
    const Pixels first = pixels_of(pixels.frame[0] + 8 * n, pixels.stride);
    Pixels last = first;
    for (size_t t = 1; t < frames; t++) {
      const Pixels next = pixels_of(pixels.frame[t] + 8 * n, pixels.stride);
      changes[n][t] = word(distance(last.data(), next.data()));
      last = next;
    }
    changes[n][0] = word(distance(&first[0], &first[8], 56) + distance(&last[0], &last[8], 56));
  }
}

inline Block take(const Quad* quads, size_t n) {
  Block block;
  for (size_t u = 0; u < 8; u++) {
    std::copy_n(&quads[n / 4][32 * u + 8 * (n % 4)], 8, &block[8 * u]);
  }
  return block;
}

inline void put(const Block& block, Quad* quads, size_t n) {
  for (size_t u = 0; u < 8; u++) {
    std::copy_n(&block[8 * u], 8, &quads[n / 4][32 * u + 8 * (n % 4)]);
  }
}

/// Room for blocks to be transformed together.
struct Batch {
  static constexpr size_t kSize = 32;

  Batch() { std::iota(list.begin(), list.end(), blocks.data()); }

  std::array<Block, kSize> blocks;
  std::array<Block*, kSize> list;
};

/// Transforms the blocks that `make(n)` gives, many at a time.
template <class Make>
void forward_to_quads(decltype(Kernels::forward_space) forward_space, Make make, size_t count,
                      Quad* quads) {
  Batch batch;
  for (size_t first = 0; first < count; first += Batch::kSize) {
    const size_t some = std::min(Batch::kSize, count - first);
    for (size_t i = 0; i < some; i++) {
      batch.blocks[i] = make(first + i);
    }
    forward_space(batch.list.data(), some);
    for (size_t i = 0; i < some; i++) {
      put(batch.blocks[i], quads, first + i);
    }
  }
}

inline void forward_blocks(decltype(Kernels::forward_space) forward_space,
                           const Block* const* blocks, size_t count, Quad* quads) {
  forward_to_quads(
      forward_space, [&](size_t n) { return *blocks[n]; }, count, quads);
}

inline void forward_pixels(decltype(Kernels::forward_space) forward_space, const PixelBlock* blocks,
                           size_t count, Quad* quads) {
  const auto centred = [&](size_t n) {
    const Pixels x = pixels_of(blocks[n].data, blocks[n].stride);
    Block block;
    for (size_t i = 0; i < 64; i++) {
      block[i] = word(8 * (x[i] - 128));
    }
    return block;
  };
  forward_to_quads(forward_space, centred, count, quads);
}

inline Block rescaled(const Block& block, const Quanta& quanta) {
  Block x;
  for (size_t i = 0; i < 64; i++) {
    x[i] = word((word(block[i] * quanta.whole[i]) * quanta.fraction[i] + (1 << 14)) >> 15);
  }
  return x;
}

inline Block without_ac(const Block& block) {
  Block flat = kZeroBlock;
  flat[0] = block[0];
  return flat;
}

/// What a prediction leaves of a block.
class Residue {
 public:
  Residue(const Block& x, const Block& prediction, const Quanta& quanta) : quanta_(quanta) {
    for (size_t i = 0; i < 64; i++) {
      const int16_t difference = word(x[i] - prediction[i]);
      signs_[i] = word(difference >> 15);
      const auto magnitude = static_cast<uint16_t>((difference ^ signs_[i]) - signs_[i]);
      const auto dead_zone = static_cast<uint16_t>(quanta.dead_zones[i]);
      excess_[i] = (magnitude - dead_zone) & -(magnitude > dead_zone);
    }
    const auto most = static_cast<uint16_t>(quanta.most_worth);
    for (size_t u = 0; u < 8; u++) {
#pragma GCC unroll 1
      for (size_t v = 0; v < 8; v++) {
        const uint16_t excess = excess_[8 * u + v];
        worths_[v] = word(worths_[v] + std::min(excess, most));
      }
    }
  }

  int worth() const { return std::accumulate(worths_.begin(), worths_.end(), 0); }

  Block levels(Places& places) const {
    Activity spare;
    for (size_t v = 0; v < 8; v++) {
      spare[v] = word(std::max(worths_[v] - quanta_.column_costs[v], 0));
    }
    places = 0;
    if (std::accumulate(spare.begin(), spare.end(), 0) <= quanta_.block_cost) {
      return kZeroBlock;
    }
    Block levels;
    Activity bits{};
    for (size_t u = 8; u-- > 0;) {
#pragma GCC unroll 1
      for (size_t v = 0; v < 8; v++) {
        const size_t i = 8 * u + v;
        const uint16_t over = excess_[i] & -(spare[v] > 0);
        const auto more = static_cast<uint16_t>(
            uint32_t{over} * static_cast<uint16_t>(quanta_.reciprocals[i]) >> 16);
        levels[i] = word(((more + (over > 0)) ^ signs_[i]) - signs_[i]);
        bits[v] = word(2 * bits[v] + (over > 0));
      }
    }
    for (size_t v = 0; v < 8; v++) {
      places |= static_cast<Places>(bits[v]) << 8 * v;
    }
    return levels;
  }

 private:
  const Quanta& quanta_;
  Block signs_;
  alignas(64) std::array<uint16_t, 64> excess_;
  Activity worths_{};  ///< Of each column.
};

inline Block plus_levels(const Block& base, const Block& levels, const Block& multipliers) {
  Block sum;
  for (size_t i = 0; i < 64; i++) {
    sum[i] = word(base[i] + levels[i] * multipliers[i]);
  }
  return sum;
}

inline void quantise(Quad* quads, size_t count, const Quanta& quanta, Places* places) {
  for (size_t n = 0; n < count; n++) {
    put(Residue(rescaled(take(quads, n), quanta), kZeroBlock, quanta).levels(places[n]), quads, n);
  }
}

inline uint64_t update(Quad* quads, Block* const* references, size_t count, const Quanta& quanta,
                       Places* places) {
  uint64_t cleared = 0;
  for (size_t n = 0; n < count; n++) {
    Block& reference = *references[n];
    const Block x = rescaled(take(quads, n), quanta);
    const Block flat = without_ac(reference);
    const Residue if_kept(x, reference, quanta), if_cleared(x, flat, quanta);
    const bool clear = if_cleared.worth() < if_kept.worth();
    const Block levels = (clear ? if_cleared : if_kept).levels(places[n]);
    reference = plus_levels(clear ? flat : reference, levels, quanta.multipliers);
    put(levels, quads, n);
    cleared |= uint64_t{clear} << n;
  }
  return cleared;
}

inline void dequantise(Block& levels, const Block& multipliers) {
  levels = plus_levels(kZeroBlock, levels, multipliers);
}

inline void accumulate(Block* levels, size_t count, unsigned cleared, const Block& multipliers,
                       Block& reference) {
  for (size_t n = 0; n < count; n++) {
    reference = levels[n] =
        plus_levels(cleared >> n & 1 ? without_ac(reference) : reference, levels[n], multipliers);
  }
}

inline uint8_t to_pixel(int16_t value) {
  return static_cast<uint8_t>(
      std::clamp<int16_t>(word(word(value + kOutputBias) >> kFractionBits), 0, 255));
}

inline void to_pixels(const Block& block, Square& square) {
  std::ranges::transform(block, square.begin(), [](int16_t value) { return to_pixel(value); });
}

inline void inverse_pixels(decltype(Kernels::inverse_space) inverse_space,
                           const Block* const* coefficients, Square* const* squares, size_t count) {
  Batch batch;
  for (size_t first = 0; first < count; first += Batch::kSize) {
    const size_t some = std::min(Batch::kSize, count - first);
    inverse_space(coefficients + first, batch.list.data(), some);
    for (size_t i = 0; i < some; i++) {
      to_pixels(batch.blocks[i], *squares[first + i]);
    }
  }
}

/// Fills in the kernels that are the same for every transform.
constexpr Kernels complete(Kernels kernels) {
  kernels.survey = survey;
  kernels.measure = measure;
  kernels.quantise = quantise;
  kernels.update = update;
  kernels.dequantise = dequantise;
  kernels.accumulate = accumulate;
  return kernels;
}

}  // namespace
}  // namespace dct3d::plain
