// Integers as sets of bits.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace dct3d {

constexpr uint64_t bit(size_t number) { return uint64_t{1} << number; }

constexpr uint64_t low_bits(uint64_t value, size_t count) { return value & (bit(count) - 1); }

/// Calls `visit` with the number of each bit that is set.
template <class Visit>
constexpr void for_each_bit(uint64_t bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) {
    visit(static_cast<size_t>(std::countr_zero(bits)));
  }
}

}  // namespace dct3d
