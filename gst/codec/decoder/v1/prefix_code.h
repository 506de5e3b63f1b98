// A canonical prefix code whose symbols are each followed by a fixed number of plain bits.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "codec/decoder/v1/bits.h"

namespace dct3d::v1 {

struct Symbol {
  unsigned value;
  unsigned extra;  ///< The plain bits.
};

class PrefixCode {
 public:
  static constexpr unsigned kMaxSymbols = 128;
  static constexpr unsigned kMaxLength = 15;

  /// `lengths` has one hexadecimal digit for each symbol, and describes a complete code.
  PrefixCode(std::string_view lengths, unsigned (*extra_bits)(unsigned symbol));

  struct Match {
    unsigned value;
    unsigned length;
    unsigned total;  ///< With the plain bits.
  };

  /// The symbol that the bits start with.
  Match match(uint64_t bits) const {
    unsigned value = short_codes_[low_bits(bits, kShortLength)];
    if (value >= kMaxSymbols) [[unlikely]] {
      value = find_long_code(bits);
    }
    return {value, entries_[value].length, entries_[value].total};
  }

  Symbol get(BitReader& in) const {
    const uint64_t bits = in.peek();
    const Match found = match(bits);
    in.skip(found.total);
    return {found.value, static_cast<unsigned>(low_bits(bits, found.total) >> found.length)};
  }

 private:
  static constexpr unsigned kShortLength = 8;

  struct Entry {
    uint16_t bits;
    uint8_t length;
    uint8_t total;
  };

  unsigned find_long_code(uint64_t bits) const;

  std::array<Entry, kMaxSymbols> entries_{};
  /// The symbol that each string of bits starts with, or kMaxSymbols if its code is longer.
  std::array<uint8_t, 1 << kShortLength> short_codes_{};
  /// The symbols whose codes are longer, the likeliest first.
  std::array<uint8_t, kMaxSymbols> long_symbols_{};
};

}  // namespace dct3d::v1
