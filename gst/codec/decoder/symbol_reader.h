// Reads whole streams of symbols from a slice's lanes of bits.
#pragma once

#include <span>
#include <vector>

#include "codec/format/bytes.h"
#include "codec/format/codes.h"

namespace dct3d {

/// Any bytes are safe to read.
class SymbolReader {
 public:
  /// How often each code has given each symbol, which is what the codes are trained on.
  using Tally = std::array<std::array<double, 256>, kCodes>;
  explicit SymbolReader(Tally* tally = nullptr) : tally_(tally) {}

  /// Takes the sizes of the lanes, and all that follows them. Returns false if they do not fit.
  bool start(Bytes data);

  /// Replaces each context with its symbol.
  void read(std::span<uint8_t> symbols) noexcept;
  void read_levels(std::span<uint8_t> levels) noexcept;

  /// Whether the symbols have all lain within their lanes, and leave so many bytes at the end.
  bool fits(size_t trailing_bytes) const;

 private:
  template <class Take>
  void read_round(Take take);
  void read_singly(size_t lane, size_t last, std::span<uint8_t> symbols);

  Tally* tally_;
  std::vector<uint8_t> bytes_;  ///< With zeros after them, for loads that reach past the end.
  std::array<size_t, kBitLanes> positions_{};  ///< In bits.
  std::array<size_t, kBitLanes> ends_{};       ///< In bytes.
};

}  // namespace dct3d
