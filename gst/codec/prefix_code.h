// A canonical prefix code whose symbols are each followed by a fixed number of plain bits.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "codec/bits.h"

namespace dct3d {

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

  void put(BitWriter& out, Symbol symbol) const {
    const Word word = words_[symbol.value];
    out.put(word.bits | uint64_t{symbol.extra} << word.length, word.total);
  }

  Symbol get(BitReader& in) const {
    const uint64_t bits = in.peek();
    const unsigned entry = short_codes_[low_bits(bits, kShortLength)];
    unsigned total = entry & 31;
    unsigned length = entry >> 5 & 15;
    unsigned value = entry >> 9;
    if (entry == 0) [[unlikely]] {
      value = find_long_code(bits);
      length = words_[value].length;
      total = words_[value].total;
    }
    in.skip(total);
    return {value, static_cast<unsigned>(low_bits(bits, total) >> length)};
  }

 private:
  static constexpr unsigned kShortLength = 9;

  struct Word {
    uint16_t bits;
    uint8_t length;
    uint8_t total;  ///< With the plain bits.
  };

  unsigned find_long_code(uint64_t bits) const;

  std::array<Word, kMaxSymbols> words_{};
  /// Symbol, length and total in 7, 4 and 5 bits, so that the busy tables fit the L1 cache.
  std::array<uint16_t, 1 << kShortLength> short_codes_{};
  /// The symbols whose codes are longer, the likeliest first.
  std::array<uint8_t, kMaxSymbols> long_symbols_{};
};

}  // namespace dct3d
