// The prefix codes as tables that a reader looks its next bits up in.
#pragma once

#include "codec/format/codes.h"

namespace dct3d {

/// Bits are taken from the highest down. Every match has the class of its last symbol in bits 6 and
/// 7, and its symbols from bit 8 up. `last` is the match before, or zero.
class Dictionary {
 public:
  static const Dictionary& instance();

  /// One word. Its length is in the six lowest bits, where a shift finds it.
  size_t match(size_t context, size_t last, uint64_t bits) const {
    const size_t index = row((context << 8) + (last & 0xC0), kShortLength, bits);
    const size_t found = short_words_[index];
    if (found == 0) [[unlikely]] {
      return match_long(index >> kShortLength, bits);
    }
    return found;
  }

  /// One to three levels. Their length is in the four lowest bits, and their number in the next
  /// two.
  size_t match_levels(size_t last, uint64_t bits) const {
    const size_t found = level_runs_[row(last & 0xC0, kRunLength, bits)];
    if (found == 0) [[unlikely]] {
      return match_long(kClasses * contexts::kLevels + last / 64 % 4, bits) + 16;
    }
    return found;
  }

 private:
  static constexpr unsigned kShortLength = 9;
  static constexpr unsigned kLongLengths = kMaxWordLength - kShortLength;
  static constexpr unsigned kRunLength = 11;

  struct LongWords {
    /// By length: past the last word, as kMaxWordLength bits, and from a word to its match.
    std::array<uint16_t, kLongLengths> ends{};
    std::array<uint8_t, kLongLengths> offsets{};
    std::array<uint16_t, 256> matches{};
  };

  Dictionary();
  void add_word(const CodeWord& word, uint8_t rank);
  uint32_t level_run(size_t last, uint64_t bits) const;
  size_t match_long(size_t code, uint64_t bits) const;

  /// In tables of 2^length entries, of which this is number `table_times_64` / 64.
  static size_t row(size_t table_times_64, unsigned length, uint64_t bits) {
    return (table_times_64 << (length - 6)) + (bits >> (64 - length));
  }

  // These two have zero where the first word is longer than they can tell.
  std::array<uint16_t, kCodes << kShortLength> short_words_{};
  std::array<uint32_t, kClasses << kRunLength> level_runs_{};
  std::array<LongWords, kCodes> long_words_{};
};

}  // namespace dct3d
