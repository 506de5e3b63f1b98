// Reads the coefficients of a plane, which is where the entropy stage spends its time.
//
// A token is a sign, a run of zeros and a level. The usual ones take a single look-up in tables
// that are made from the prefix codes.
#pragma once

#include "codec/decoder/v1/syntax.h"
#include "transforms/kernels.h"

namespace dct3d::v1 {

inline constexpr unsigned kTokenCodes = codes::kTotal - codes::kTokens;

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

}  // namespace dct3d::v1
