// The Orc back end: generated programs run the butterflies over strips that stay in the L1 cache.
#include <algorithm>
#include <bit>
#include <utility>

#include "dct3d-orc.h"
#include "transforms/backends.h"
#include "transforms/orc/passes.h"
#include "transforms/orc/rows.h"
#include "transforms/plain.h"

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

template <size_t kTransform>
void forward_time(const Window& pixels, size_t index, Cube& planes, Activity& activity) {
  Cube frames;
  for (size_t t = 0; t < 8; t++) {
    for (ptrdiff_t y = 0; y < 8; y++) {
      rows::of(frames[t])[y] = rows::load_centred(pixels.frame[t] + y * pixels.stride + 8 * index);
    }
  }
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

template <size_t kTransform>
void inverse_time(const BlockList& planes, const SquareList& frames) {
  Cube samples;
  inverse_across<kTransform>(planes, samples);
  for (size_t t = 0; t < 8; t++) {
    plain::to_pixels(samples[t], *frames[t]);
  }
}

template <size_t kTransform>
void forward_blocks(const Block* const* blocks, size_t count, Quad* coefficients) {
  plain::forward_blocks(forward_space<kTransform>, blocks, count, coefficients);
}

template <size_t kTransform>
void forward_pixels(const PixelBlock* blocks, size_t count, Quad* coefficients) {
  plain::forward_pixels(forward_space<kTransform>, blocks, count, coefficients);
}

template <size_t kTransform>
void inverse_pixels(const Block* const* coefficients, Square* const* squares, size_t count) {
  plain::inverse_pixels(inverse_space<kTransform>, coefficients, squares, count);
}

template <size_t... kTransform>
constexpr KernelSet make_set(std::index_sequence<kTransform...>) {
  return {plain::complete({
      .backend = Backend::kOrc,
      .target = "Orc",
      .forward_time = forward_time<kTransform>,
      .forward_space = forward_space<kTransform>,
      .inverse_space = inverse_space<kTransform>,
      .inverse_time = inverse_time<kTransform>,
      .forward_across = forward_across<kTransform>,
      .inverse_across = inverse_across<kTransform>,
      .forward_blocks = forward_blocks<kTransform>,
      .forward_pixels = forward_pixels<kTransform>,
      .inverse_pixels = inverse_pixels<kTransform>,
  })...};
}

}  // namespace

const KernelSet& orc_kernels() {
  static constexpr KernelSet kSet = make_set(std::make_index_sequence<kTransforms.size()>());
  return kSet;
}

}  // namespace dct3d
