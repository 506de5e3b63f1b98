// The Orc back end: generated programs run the butterflies over strips that stay in the L1 cache.
#include <algorithm>
#include <bit>
#include <utility>

#include "dct3d-orc.h"
#include "transforms/backends.h"
#include "transforms/orc_passes.h"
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

/// Copies a temporal plane out of a strip, and returns its activity.
int16_t take_plane(const Row* source, Block& plane) {
  Row sums{};
  for (int y = 0; y < 8; y++) {
    rows::of(plane)[y] = source[y];
    sums += rows::abs(source[y]);
  }
  sums += __builtin_shufflevector(sums, Row{}, 4, 5, 6, 7, 8, 9, 10, 11);
  return static_cast<int16_t>(std::min(sums[0] + sums[1] + sums[2] + sums[3], INT16_MAX));
}

template <size_t kTransform>
void forward_time(const Window<const uint8_t>& pixels, size_t count, Cube* cubes,
                  Activity* activities) {
  Strip x;
  Strip y;
  for (size_t first = 0; first < count; first += kStripBlocks / 8) {
    const size_t n = std::min(kStripBlocks / 8, count - first);
    for (size_t t = 0; t < 8; t++) {
      for (size_t c = 0; c < n; c++) {
        const uint8_t* source = pixels.frame[t] + 8 * (first + c);
        for (ptrdiff_t row = 0; row < 8; row++) {
          x.line(t)[8 * c + row] = rows::load_centred(source + row * pixels.stride);
        }
      }
    }
    run(kPasses[kTransform].forward, kForwardOrder, x, y, 8 * n);
    for (size_t c = 0; c < n; c++) {
      for (size_t w = 0; w < 8; w++) {
        activities[first + c][w] = take_plane(y.line(w) + 8 * c, cubes[first + c][w]);
      }
      activities[first + c][0] = 0;
    }
  }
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

void load_frames(const Window<const uint8_t>& pixels, Cube& frames) {
  for (size_t t = 0; t < 8; t++) {
    for (ptrdiff_t y = 0; y < 8; y++) {
      rows::of(frames[t])[y] = 8 * rows::load_centred(pixels.frame[t] + y * pixels.stride);
    }
  }
}

void store_frames(const BlockList& frames, const Window<uint8_t>& pixels) {
  for (size_t t = 0; t < 8; t++) {
    for (ptrdiff_t y = 0; y < 8; y++) {
      rows::store(rows::to_pixels(rows::of(*frames[t])[y]), pixels.frame[t] + y * pixels.stride);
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
void inverse_time(const BlockList& planes, const Window<uint8_t>& pixels) {
  Cube frames;
  inverse_across<kTransform>(planes, frames);
  store_frames(list_of(frames), pixels);
}

uint64_t differing(const Block& a, const Block& b, const Block& limits) {
  Row columns{};
  for (int u = 0; u < 8; u++) {
    const Row difference = rows::wrapping_sub(rows::of(a)[u], rows::of(b)[u]);
    columns |= (rows::abs(difference) > rows::of(limits)[u]) & rows::splat(1 << u);
  }
  return std::bit_cast<uint64_t>(__builtin_convertvector(columns, rows::Pixels));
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
      .load_frames = load_frames,
      .store_frames = store_frames,
      .store_stills = store_stills,
      .rescale = rescale,
      .differing = differing,
  }...};
}

}  // namespace

const KernelSet& orc_kernels() {
  static constexpr KernelSet kSet = make_set(std::make_index_sequence<kTransforms.size()>());
  return kSet;
}

}  // namespace dct3d
