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

template <class Byte>
Byte& sample(const Window<Byte>& pixels, size_t index, int t, int i) {
  return pixels.frame[t][i / 8 * pixels.stride + 8 * index + i % 8];
}

uint8_t to_pixel(Word value) {
  return static_cast<uint8_t>(std::clamp((value + kOutputBias).value >> kFractionBits, 0, 255));
}

template <class B>
void forward_time(const Window<const uint8_t>& pixels, size_t index, Cube& planes,
                  Activity& activity) {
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
void inverse_time(const BlockList& planes, const Window<uint8_t>& pixels, size_t index) {
  for (int i = 0; i < 64; i++) {
    const Line x = B::inverse(line([&](int w) { return (*planes[w])[i]; }));
    for (int t = 0; t < 8; t++) {
      sample(pixels, index, t, i) = to_pixel(x[t]);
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

void load_frames(const Window<const uint8_t>& pixels, size_t index, Cube& frames) {
  for (int t = 0; t < 8; t++) {
    for (int i = 0; i < 64; i++) {
      frames[t][i] = static_cast<int16_t>(8 * (sample(pixels, index, t, i) - 128));
    }
  }
}

void store_frames(const BlockList& frames, const Window<uint8_t>& pixels, size_t index) {
  for (int t = 0; t < 8; t++) {
    for (int i = 0; i < 64; i++) {
      sample(pixels, index, t, i) = to_pixel((*frames[t])[i]);
    }
  }
}

void load_stills(const Window<const uint8_t>& pixels, size_t count, Block* planes,
                 Change* changes) {
  const auto mean = [](int a, int b) { return (a + b + 1) / 2; };
  for (size_t n = 0; n < count; n++) {
    Change& change = changes[n] = {};
    for (int i = 0; i < 64; i++) {
      const auto x = [&](int t, int ahead = 0) { return sample(pixels, n, t, i + ahead); };
      const int a = mean(x(0), x(1)), b = mean(x(2), x(3));
      const int c = mean(x(4), x(5)), d = mean(x(6), x(7));
      planes[n][i] =
          static_cast<int16_t>(x(0) + x(1) + x(2) + x(3) + x(4) + x(5) + x(6) + x(7) - 8 * 128);
      change.halves += std::abs(mean(a, b) - mean(c, d));
      change.quarters += std::abs(a - b) + std::abs(c - d);
      for (int t = 0; t < 8; t += 2) {
        change.pairs += std::abs(x(t) - x(t + 1));
      }
      change.texture += i < 56 ? std::abs(x(1) - x(1, 8)) + std::abs(x(6) - x(6, 8)) : 0;
    }
  }
}

void store_stills(const Block* const* blocks, size_t count, const Window<uint8_t>& pixels) {
  for (size_t n = 0; n < count; n++) {
    BlockList frames;
    frames.fill(blocks[n]);
    store_frames(frames, pixels, n);
  }
}

int16_t magnitude(Word value) { return Word(std::abs(value.value)).value; }

unsigned changed(const Block* blocks, const Block* references, size_t count, const Block& limits) {
  unsigned mask = 0;
  for (size_t n = 0; n < count; n++) {
    for (int i = 0; i < 64; i++) {
      mask |= unsigned{magnitude(blocks[n][i] - references[n][i]) > limits[i]} << n;
    }
  }
  return mask;
}

Survey survey(const Block& block, const Block& reference, const Block& limits) {
  Survey counts{};
  for (int i = 0; i < 64; i++) {
    counts.kept += magnitude(block[i] - reference[i]) > limits[i];
    counts.cleared += magnitude(block[i] - (reference[i] & kDcMask[i])) > limits[i];
  }
  return counts;
}

uint64_t quantise(const Block& block, Block& reference, const Block& keep, const Quanta& quanta,
                  Block& levels) {
  int end = 0;
  for (int i = 0; i < 64; i++) {
    reference[i] &= keep[i];
    end = std::max(end, magnitude(block[i] - reference[i]) > quanta.limits[i] ? kRanks[i] + 1 : 0);
  }
  levels = {};
  uint64_t places = 0;
  for (int place = 0; place < std::min(end, 64); place++) {
    const int i = kScan[place];
    const Word difference = block[i] - reference[i];
    const uint32_t biased = static_cast<uint16_t>(magnitude(difference) + quanta.biases[i]);
    const Word level =
        static_cast<int>(biased * static_cast<uint16_t>(quanta.reciprocals[i]) >> 16);
    levels[i] = (difference.value < 0 ? -level : level).value;
    reference[i] = Word(reference[i] + levels[i] * quanta.multipliers[i]).value;
    places |= uint64_t{levels[i] != 0} << place;
  }
  return places;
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
        .load_stills = load_stills,
        .store_stills = store_stills,
        .rescale = rescale,
        .changed = changed,
        .survey = survey,
        .quantise = quantise,
    };
  });
  return kSet;
}

}  // namespace dct3d
