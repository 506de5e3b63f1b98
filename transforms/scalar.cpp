// The scalar back end, which defines the bits that the others must give.
#include <algorithm>
#include <cstdlib>

#include "transforms/backends.h"
#include "transforms/butterflies.h"

namespace dct3d {
namespace {

struct Word {
  int16_t value;

  Word(int wide = 0) : value(static_cast<int16_t>(wide)) {}
  friend Word operator+(Word a, Word b) { return a.value + b.value; }
  friend Word operator-(Word a, Word b) { return a.value - b.value; }
  friend Word operator-(Word a) { return -a.value; }
  friend Word half(Word a) { return a.value >> 1; }
  friend Word times(Word a, Fraction f) { return ((a + f.bias()).value * f.units) >> 16; }
};

using Line = butterflies::Eight<Word>;

template <class Read>
DCT3D_INLINE Line line(Read read) {
  return {read(0), read(1), read(2), read(3), read(4), read(5), read(6), read(7)};
}

uint8_t to_pixel(Word value) {
  return static_cast<uint8_t>(std::clamp((value + kOutputBias).value >> kFractionBits, 0, 255));
}

template <class B>
void forward_time(const Window<const uint8_t>& pixels, size_t count, Cube* cubes,
                  Activity* activities) {
  for (size_t c = 0; c < count; c++) {
    std::array<int, 8> sums{};
    for (int i = 0; i < 64; i++) {
      const ptrdiff_t at = i / 8 * pixels.stride + 8 * c + i % 8;
      const Line y = B::forward(line([&](int t) { return pixels.frame[t][at] - 128; }));
      for (int w = 0; w < 8; w++) {
        cubes[c][w][i] = y[w].value;
        sums[w] += std::abs(y[w].value);
      }
    }
    for (int w = 0; w < 8; w++) {
      activities[c][w] = static_cast<int16_t>(w == 0 ? 0 : std::min(sums[w], INT16_MAX));
    }
  }
}

template <class B>
void forward_space(Block* const* blocks, size_t count) {
  for (size_t n = 0; n < count; n++) {
    Block& block = *blocks[n];
    std::array<Line, 8> columns;
    for (int x = 0; x < 8; x++) {
      columns[x] = B::forward(line([&](int y) { return block[8 * y + x]; }));
    }
    for (int v = 0; v < 8; v++) {
      const Line row = B::forward(line([&](int x) { return half(columns[x][v] + 1); }));
      for (int u = 0; u < 8; u++) {
        block[8 * u + v] = row[u].value;
      }
    }
  }
}

template <class B>
void inverse_space(const Block* const* coefficients, Block* const* blocks, size_t count) {
  for (size_t n = 0; n < count; n++) {
    std::array<Line, 8> rows;
    for (int v = 0; v < 8; v++) {
      rows[v] = B::inverse(line([&](int u) { return (*coefficients[n])[8 * u + v]; }));
    }
    for (int x = 0; x < 8; x++) {
      const Line column = B::inverse(line([&](int v) { return rows[v][x]; }));
      for (int y = 0; y < 8; y++) {
        (*blocks[n])[8 * y + x] = column[y].value;
      }
    }
  }
}

template <class B>
void inverse_time(const BlockList& planes, const Window<uint8_t>& pixels) {
  for (int i = 0; i < 64; i++) {
    const Line x = B::inverse(line([&](int w) { return (*planes[w])[i]; }));
    for (int t = 0; t < 8; t++) {
      pixels.frame[t][i / 8 * pixels.stride + i % 8] = to_pixel(x[t]);
    }
  }
}

template <Line (*kPass)(const Line&)>
void across(const BlockList& in, Cube& out) {
  for (int i = 0; i < 64; i++) {
    const Line y = kPass(line([&](int t) { return (*in[t])[i]; }));
    for (int t = 0; t < 8; t++) {
      out[t][i] = y[t].value;
    }
  }
}

void load_frames(const Window<const uint8_t>& pixels, Cube& frames) {
  for (int t = 0; t < 8; t++) {
    for (int i = 0; i < 64; i++) {
      frames[t][i] =
          static_cast<int16_t>(8 * (pixels.frame[t][i / 8 * pixels.stride + i % 8] - 128));
    }
  }
}

void store_frames(const BlockList& frames, const Window<uint8_t>& pixels) {
  for (int t = 0; t < 8; t++) {
    for (int i = 0; i < 64; i++) {
      pixels.frame[t][i / 8 * pixels.stride + i % 8] = to_pixel((*frames[t])[i]);
    }
  }
}

void store_stills(const Block* const* blocks, size_t count, const Window<uint8_t>& pixels) {
  for (size_t n = 0; n < count; n++) {
    BlockList frames;
    frames.fill(blocks[n]);
    store_frames(frames, pixels.shifted(8 * n));
  }
}

uint64_t differing(const Block& a, const Block& b, const Block& limits) {
  uint64_t mask = 0;
  for (int i = 0; i < 64; i++) {
    const Word magnitude = std::abs(Word(a[i] - b[i]).value);
    mask |= uint64_t{magnitude.value > limits[i]} << (i % 8 * 8 + i / 8);
  }
  return mask;
}

}  // namespace

const KernelSet& scalar_kernels() {
  static constexpr KernelSet kSet = butterflies::for_each_butterfly([]<class B>(B) {
    return Kernels{
        .backend = Backend::kScalar,
        .target = "C++",
        .forward_time = forward_time<B>,
        .forward_space = forward_space<B>,
        .inverse_space = inverse_space<B>,
        .inverse_time = inverse_time<B>,
        .forward_across = across<B::template forward<Word>>,
        .inverse_across = across<B::template inverse<Word>>,
        .load_frames = load_frames,
        .store_frames = store_frames,
        .store_stills = store_stills,
        .rescale = rescale,
        .differing = differing,
    };
  });
  return kSet;
}

}  // namespace dct3d
