// The Orc back end: generated programs run the butterflies over strips that stay in the L1 cache.
#include <algorithm>
#include <bit>
#include <utility>

#include "dct3d-orc.h"
#include "transforms/backends.h"
#include "transforms/orc/passes.h"
#include "transforms/rows.h"

namespace dct3d {
namespace {

using rows::Row;

using Program = decltype(&dct3d_orc_dct_forward0);
using Pass = std::array<Program, 2>;

struct Passes {
  Pass forward;
  Pass inverse;
};

constexpr Passes kPasses[] = {
#include "dct3d-orc-table.inc"
};

constexpr size_t kStripBlocks = 32;

/// Eight lines, the inputs or outputs of many butterflies side by side.
struct alignas(64) Strip {
  static constexpr size_t kStride = kStripBlocks + 4;  // Not a power of two, for the cache's sake.
  Row rows[8 * kStride];

  Row* line(size_t k) { return rows + k * kStride; }
  int16_t* operator[](size_t k) { return reinterpret_cast<int16_t*>(line(k)); }
};

template <class Input, class Output>
void run(const Pass& pass, const OutputOrder& order, Input x, Output y, size_t length) {
  for (size_t part = 0; part < 2; part++) {
    const int* k = &order[4 * part];
    pass[part](y(k[0]), y(k[1]), y(k[2]), y(k[3]), x(0), x(1), x(2), x(3), x(4), x(5), x(6), x(7),
               static_cast<int>(length));
  }
}

void run(const Pass& pass, const OutputOrder& order, Strip& x, Strip& y, size_t row_count) {
  run(
      pass, order, [&](int k) { return x[k]; }, [&](int k) { return y[k]; }, 8 * row_count);
}

void run(const Pass& pass, const OutputOrder& order, const BlockList& x, Cube& y) {
  run(
      pass, order, [&](int k) { return x[k]->data(); }, [&](int k) { return y[k].data(); }, 64);
}

/// Two passes with a transposition between them. The forward direction halves there too.
template <bool kHalve>
void transform_space(const Pass& pass, const OutputOrder& order, const Block* const* in,
                     Block* const* out, size_t count) {
  Strip x;
  Strip y;
  for (size_t first = 0; first < count; first += kStripBlocks) {
    const size_t n = std::min(kStripBlocks, count - first);
    for (size_t i = 0; i < n; i++) {
      for (size_t k = 0; k < 8; k++) {
        x.line(k)[i] = rows::of(*in[first + i])[k];
      }
    }
    run(pass, order, x, y, n);
    for (size_t i = 0; i < n; i++) {
      for (size_t k = 0; kHalve && k < 8; k++) {
        y.line(k)[i] = rows::wrapping_add(y.line(k)[i], rows::splat(1)) >> 1;
      }
      rows::transpose(y.rows + i, x.rows + i, Strip::kStride);
    }
    run(pass, order, x, y, n);
    for (size_t i = 0; i < n; i++) {
      for (size_t k = 0; k < 8; k++) {
        rows::of(*out[first + i])[k] = y.line(k)[i];
      }
    }
  }
}

template <size_t kTransform>
void forward_space(Block* const* blocks, size_t count) {
  transform_space<true>(kPasses[kTransform].forward, kForwardOrder, blocks, blocks, count);
}

template <size_t kTransform>
void inverse_space(const Block* const* coefficients, Block* const* blocks, size_t count) {
  transform_space<false>(kPasses[kTransform].inverse, kInverseOrder, coefficients, blocks, count);
}

template <size_t kTransform>
void forward_across(const BlockList& blocks, Cube& planes) {
  run(kPasses[kTransform].forward, kForwardOrder, blocks, planes);
}

template <size_t kTransform>
void inverse_across(const BlockList& planes, Cube& blocks) {
  run(kPasses[kTransform].inverse, kInverseOrder, planes, blocks);
}

template <int16_t kScale>
void load_frames(const Window<const uint8_t>& pixels, size_t index, Cube& frames) {
  for (size_t t = 0; t < 8; t++) {
    for (ptrdiff_t y = 0; y < 8; y++) {
      rows::of(frames[t])[y] =
          kScale * rows::load_centred(pixels.frame[t] + y * pixels.stride + 8 * index);
    }
  }
}

template <size_t kTransform>
void forward_time(const Window<const uint8_t>& pixels, size_t index, Cube& planes,
                  Activity& activity) {
  Cube frames;
  load_frames<1>(pixels, index, frames);
  forward_across<kTransform>(list_of(frames), planes);
  activity[0] = 0;
  for (size_t w = 1; w < 8; w++) {
    Row sums{};
    for (int y = 0; y < 8; y++) {
      sums += rows::abs(rows::of(planes[w])[y]);
    }
    activity[w] = static_cast<int16_t>(std::min(rows::total(sums), INT16_MAX));
  }
}

void load_stills(const Window<const uint8_t>& pixels, size_t count, Block* planes,
                 Change* changes) {
  const auto mean = [](Row a, Row b) { return (a + b + 1) >> 1; };
  const auto total = [](Row sums) { return static_cast<uint16_t>(rows::total(sums)); };
  for (size_t n = 0; n < count; n++) {
    Row halves{}, quarters{}, pairs{}, texture{};
    Row above[2] = {};
    for (ptrdiff_t y = 0; y < 8; y++) {
      Row x[8];
      for (size_t t = 0; t < 8; t++) {
        x[t] = rows::load_centred(pixels.frame[t] + y * pixels.stride + 8 * n);
      }
      const Row a = mean(x[0], x[1]), b = mean(x[2], x[3]);
      const Row c = mean(x[4], x[5]), d = mean(x[6], x[7]);
      rows::of(planes[n])[y] = x[0] + x[1] + x[2] + x[3] + x[4] + x[5] + x[6] + x[7];
      halves += rows::abs(mean(a, b) - mean(c, d));
      quarters += rows::abs(a - b) + rows::abs(c - d);
      for (size_t t = 0; t < 8; t += 2) {
        pairs += rows::abs(x[t] - x[t + 1]);
      }
      texture += y > 0 ? rows::abs(x[1] - above[0]) + rows::abs(x[6] - above[1]) : Row{};
      above[0] = x[1];
      above[1] = x[6];
    }
    changes[n] = {total(halves), total(quarters), total(pairs), total(texture)};
  }
}

void store_frames(const BlockList& frames, const Window<uint8_t>& pixels, size_t index) {
  for (size_t t = 0; t < 8; t++) {
    for (ptrdiff_t y = 0; y < 8; y++) {
      rows::store(rows::to_pixels(rows::of(*frames[t])[y]),
                  pixels.frame[t] + y * pixels.stride + 8 * index);
    }
  }
}

void store_stills(const Block* const* blocks, size_t count, const Window<uint8_t>& window) {
  const Window<uint8_t> pixels = window;  // A copy, which no store can alias.
  for (ptrdiff_t y = 0; y < 8; y++) {
    for (size_t n = 0; n < count; n++) {
      const rows::Pixels row = rows::to_pixels(rows::of(*blocks[n])[y]);
      for (uint8_t* frame : pixels.frame) {
        rows::store(row, frame + y * pixels.stride + 8 * n);
      }
    }
  }
}

template <size_t kTransform>
void inverse_time(const BlockList& planes, const Window<uint8_t>& pixels, size_t index) {
  Cube frames;
  inverse_across<kTransform>(planes, frames);
  store_frames(list_of(frames), pixels, index);
}

unsigned changed(const Block* blocks, const Block* references, size_t count, const Block& limits) {
  unsigned mask = 0;
  for (size_t n = 0; n < count; n++) {
    Row any{};
    for (int u = 0; u < 8; u++) {
      any |=
          rows::distance(rows::of(blocks[n])[u], rows::of(references[n])[u]) > rows::of(limits)[u];
    }
    const auto halves = std::bit_cast<std::array<uint64_t, 2>>(any);
    mask |= unsigned{(halves[0] | halves[1]) != 0} << n;
  }
  return mask;
}

Survey survey(const Block& block, const Block& reference, const Block& limits) {
  Row kept{};
  Row cleared{};
  for (int u = 0; u < 8; u++) {
    const Row x = rows::of(block)[u];
    const Row base = rows::of(reference)[u];
    kept -= rows::distance(x, base) > rows::of(limits)[u];  // True is -1.
    cleared -=
        rows::distance(x, u == 0 ? base & rows::of(kDcMask)[0] : Row{}) > rows::of(limits)[u];
  }
  const int both = rows::total(kept + 256 * cleared);
  return {both % 256, both / 256};
}

/// Takes a byte for each v, with a bit for each u, and gives the bits in the order of the scan.
uint64_t in_scan_order(rows::Pixels columns) {
  static constexpr auto kPlaces = [] {
    std::array<std::array<uint64_t, 256>, 8> places{};
    for (size_t place = 0; place < 64; place++) {
      for (size_t byte = 0; byte < 256; byte++) {
        places[kScan[place] % 8][byte] |= uint64_t{byte >> (kScan[place] / 8) & 1} << place;
      }
    }
    return places;
  }();
  uint64_t result = 0;
  for (size_t v = 0; v < 8; v++) {
    result |= kPlaces[v][std::bit_cast<uint64_t>(columns) >> (8 * v) & 0xFF];
  }
  return result;
}

uint64_t quantise(const Block& block, Block& reference, const Block& keep, const Quanta& quanta,
                  Block& levels) {
  Row bases[8], magnitudes[8], last{};
  for (int u = 0; u < 8; u++) {
    bases[u] = rows::of(reference)[u] & rows::of(keep)[u];
    magnitudes[u] = rows::distance(rows::of(block)[u], bases[u]);
    last = rows::max(last, (magnitudes[u] > rows::of(quanta.limits)[u]) & rows::of(kRanks)[u]);
  }
  const int rank = rows::greatest(last);
  const Row end = rows::splat(static_cast<int16_t>(rank + (rank > 0)));

  Row zeros{};
  for (int u = 7; u >= 0; u--) {
    const Row sign = rows::wrapping_sub(rows::of(block)[u], bases[u]) >> 15;
    const Row biased = rows::wrapping_add(magnitudes[u], rows::of(quanta.biases)[u]);
    const Row magnitude = rows::high_product(biased, rows::of(quanta.reciprocals)[u]);
    const Row level = rows::wrapping_sub(magnitude ^ sign, sign) & ~(rows::of(kRanks)[u] > end);
    rows::of(levels)[u] = level;
    rows::of(reference)[u] =
        rows::wrapping_add(bases[u], rows::wrapping_mul(level, rows::of(quanta.multipliers)[u]));
    zeros += zeros - (level == 0);
  }
  return ~in_scan_order(__builtin_convertvector(zeros, rows::Pixels));
}

template <size_t... kTransform>
constexpr KernelSet make_set(std::index_sequence<kTransform...>) {
  return {Kernels{
      .backend = Backend::kOrc,
      .target = "Orc",
      .forward_time = forward_time<kTransform>,
      .forward_space = forward_space<kTransform>,
      .inverse_space = inverse_space<kTransform>,
      .inverse_time = inverse_time<kTransform>,
      .forward_across = forward_across<kTransform>,
      .inverse_across = inverse_across<kTransform>,
      .load_frames = load_frames<8>,
      .store_frames = store_frames,
      .load_stills = load_stills,
      .store_stills = store_stills,
      .rescale = rescale,
      .changed = changed,
      .survey = survey,
      .quantise = quantise,
  }...};
}

}  // namespace

const KernelSet& orc_kernels() {
  static constexpr KernelSet kSet = make_set(std::make_index_sequence<kTransforms.size()>());
  return kSet;
}

}  // namespace dct3d
