// The fixed prefix codes of the format, and how symbols are shared among a slice's lanes of bits.
#pragma once

#include <functional>

#include "codec/format/syntax.h"

namespace dct3d {

inline constexpr size_t kCodes = kClasses * contexts::kCount;

/// Four words and a byte's worth of leftover bits fit in a register.
inline constexpr unsigned kMaxWordLength = 14;

struct CodeWord {
  size_t code;  ///< kClasses times a context, plus the class of the symbol before.
  uint8_t symbol;
  unsigned symbol_class;
  unsigned length;
  unsigned bits;
};

/// Visits each code's words from the shortest to the longest, which is also their order as numbers.
void for_each_code_word(const std::function<void(const CodeWord&)>& visit);

/// One symbol must be known before the next can be read, so a reader keeps several going at once.
inline constexpr size_t kBitLanes = 4;

/// How many symbols of a stream each lane has, in turn. The last takes the rest as well.
constexpr size_t lane_share(size_t symbols) { return symbols < 32 ? 0 : symbols / 16 * 4; }

}  // namespace dct3d
