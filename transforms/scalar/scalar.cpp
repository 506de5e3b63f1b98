// The scalar back end, which defines the bits that the others must give.
#include <algorithm>
#include <cstdlib>

#include "transforms/backends.h"
#include "transforms/butterflies.h"
#include "transforms/plain.h"

namespace dct3d {
namespace {

struct Word {
  int16_t value;

  Word(int wide = 0) : value(static_cast<int16_t>(wide)) {}
  friend Word operator+(Word a, Word b) { return a.value + b.value; }
  friend Word operator-(Word a, Word b) { return a.value - b.value; }
  friend Word operator-(Word a) { return -a.value; }
  friend Word half(Word a) { return a.value >> 1; }
  friend Word quarter(Word a) { return a.value >> 2; }
  friend Word times(Word a, Fraction f) { return ((a + f.bias()).value * f.units) >> 16; }
};

using Line = butterflies::Eight<Word>;

template <class Read>
DCT3D_INLINE Line line(Read read) {
  return {read(0), read(1), read(2), read(3), read(4), read(5), read(6), read(7)};
}

uint8_t sample(const Window& pixels, size_t index, int t, int i) {
  return pixels.frame[t][i / 8 * pixels.stride + 8 * index + i % 8];
}

template <class B>
void forward_time(const Window& pixels, size_t index, Cube& planes, Activity& activity) {
  std::array<int, 8> sums{};
  for (int i = 0; i < 64; i++) {
    const Line y = B::forward(line([&](int t) { return sample(pixels, index, t, i) - 128; }));
    for (int w = 0; w < 8; w++) {
      planes[w][i] = y[w].value;
      sums[w] += std::abs(y[w].value);
    }
  }
  for (int w = 0; w < 8; w++) {
    activity[w] = static_cast<int16_t>(w == 0 ? 0 : std::min(sums[w], INT16_MAX));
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
void inverse_time(const BlockList& planes, const SquareList& frames) {
  for (int i = 0; i < 64; i++) {
    const Line x = B::inverse(line([&](int w) { return (*planes[w])[i]; }));
    for (int t = 0; t < 8; t++) {
      (*frames[t])[i] = plain::to_pixel(x[t].value);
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

template <class B>
void forward_blocks(const Block* const* blocks, size_t count, Quad* coefficients) {
  plain::forward_blocks(forward_space<B>, blocks, count, coefficients);
}

template <class B>
void forward_pixels(const PixelBlock* blocks, size_t count, Quad* coefficients) {
  plain::forward_pixels(forward_space<B>, blocks, count, coefficients);
}

template <class B>
void inverse_pixels(const Block* const* coefficients, Square* const* squares, size_t count) {
  plain::inverse_pixels(inverse_space<B>, coefficients, squares, count);
}

}  // namespace

const KernelSet& scalar_kernels() {
  static constexpr KernelSet kSet = butterflies::for_each_butterfly([]<class B>(B) {
    return plain::complete({
        .backend = Backend::kScalar,
        .target = "C++",
        .forward_time = forward_time<B>,
        .forward_space = forward_space<B>,
        .inverse_space = inverse_space<B>,
        .inverse_time = inverse_time<B>,
        .forward_across = across<B::template forward<Word>>,
        .inverse_across = across<B::template inverse<Word>>,
        .forward_blocks = forward_blocks<B>,
        .forward_pixels = forward_pixels<B>,
        .inverse_pixels = inverse_pixels<B>,
    });
  });
  return kSet;
}

}  // namespace dct3d
