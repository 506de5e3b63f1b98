// Rows of a block as the compiler's portable 128-bit vectors, for work outside the butterflies.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "transforms/backends.h"

namespace dct3d::rows {

using Row = int16_t __attribute__((vector_size(16), may_alias));
using UnsignedRow = uint16_t __attribute__((vector_size(16)));

inline Row* of(Block& block) { return reinterpret_cast<Row*>(block.data()); }
inline const Row* of(const Block& block) { return reinterpret_cast<const Row*>(block.data()); }

/// Signed overflow is undefined, in vectors too.
inline Row wrapping_add(Row a, Row b) { return Row(UnsignedRow(a) + UnsignedRow(b)); }

inline Row splat(int16_t value) { return Row{} + value; }
inline Row abs(Row a) { return a < 0 ? -a : a; }

/// For values of 0 to 16383.
inline int total(Row a) {
  a += __builtin_shufflevector(a, Row{}, 4, 5, 6, 7, 8, 9, 10, 11);
  return a[0] + a[1] + a[2] + a[3];
}

inline Row load_centred(const uint8_t* source) {
  using Bytes = uint8_t __attribute__((vector_size(16)));
  using Halves = uint64_t __attribute__((vector_size(16)));
  uint64_t pixels = 0;
  std::memcpy(&pixels, source, sizeof pixels);
  const auto bytes = Bytes(Halves{pixels, 0});
  return Row(__builtin_shufflevector(bytes, Bytes{}, 0, 16, 1, 17, 2, 18, 3, 19,  //
                                     4, 20, 5, 21, 6, 22, 7, 23)) -
         128;
}

/// Three perfect shuffles transpose eight rows, which lie `stride` rows apart.
inline void transpose(const Row* in, Row* out, size_t stride) {
  Row a[8];
  Row b[8];
  const auto shuffle = [](const Row* from, size_t from_stride, Row* to, size_t to_stride) {
    for (size_t i = 0; i < 4; i++) {
      const Row p = from[i * from_stride];
      const Row q = from[(i + 4) * from_stride];
      to[2 * i * to_stride] = __builtin_shufflevector(p, q, 0, 8, 1, 9, 2, 10, 3, 11);
      to[(2 * i + 1) * to_stride] = __builtin_shufflevector(p, q, 4, 12, 5, 13, 6, 14, 7, 15);
    }
  };
  shuffle(in, stride, a, 1);
  shuffle(a, 1, b, 1);
  shuffle(b, 1, out, stride);
}

}  // namespace dct3d::rows
