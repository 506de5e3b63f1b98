// Writes whole streams of symbols into a slice's lanes of bits.
#pragma once

#include <span>
#include <vector>

#include "codec/format/bytes.h"
#include "codec/format/codes.h"

namespace dct3d {

class SymbolWriter {
 public:
  void start();

  /// There is a context for each symbol. A slice's words must fit kMaxSliceData.
  void write(SymbolStream stream, std::span<const uint8_t> symbols,
             const uint8_t* contexts) noexcept;
  void write_levels(std::span<const uint8_t> levels) noexcept;

  /// Appends the sizes of the lanes, and the lanes.
  void finish(ByteWriter& out) const;

  struct Lane {
    uint8_t* next;     ///< The first byte that is not complete.
    uint64_t pending;  ///< Ends in that byte's bits.
    unsigned pending_count;
  };

 private:
  template <class ContextOf>
  void write_words(SymbolStream stream, std::span<const uint8_t> symbols, ContextOf context_of);

  std::array<Lane, kBitLanes> lanes_;
  /// A lane has a quarter of the symbols, though not of their bits. The odd size keeps the lanes
  /// apart in the cache.
  std::array<std::array<uint8_t, kMaxSliceData / 4 + 1024>, kBitLanes> bytes_;
};

}  // namespace dct3d
