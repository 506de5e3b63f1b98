// Writes and reads the coefficients of a plane, which is where the entropy stage spends its time.
//
// A token is a sign, a run of zeros and a level. The usual ones take a single look-up in tables
// that are made from the prefix codes.
#pragma once

#include "codec/format/quantiser.h"
#include "codec/format/syntax.h"

namespace dct3d {

inline constexpr unsigned kTokenCodes = codes::kTotal - codes::kTokens;

class TokenWriter {
 public:
  static const TokenWriter& instance();

  /// `chosen` has a bit for each place in the scan whose level is not zero.
  void put(BitWriter& out, Word header, const Block& levels, uint64_t chosen) const noexcept;

 private:
  /// The table has levels from -kLevels to kLevels - 1.
  static constexpr int kLevels = 24;

  TokenWriter();

  /// By code, run and level: the bits times 32, plus their number.
  uint32_t words_[kTokenCodes][64][2 * kLevels];
};

class TokenReader {
 public:
  static const TokenReader& instance();

  /// Adds `count` dequantised levels to the block. Returns false if they overrun it.
  bool add(BitReader& in, unsigned count, const Block& multipliers, Block& block) const noexcept;

 private:
  static constexpr unsigned kShortLength = 8;

  struct Entry {
    uint8_t total;   ///< Bits in the token; zero if it is not in this table.
    uint8_t length;  ///< Bits before the level's plain bits.
    uint8_t advance;
    uint8_t level;
  };

  TokenReader();

  Entry entries_[kTokenCodes][1 << kShortLength]{};
};

}  // namespace dct3d
