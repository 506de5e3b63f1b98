// Bit streams, filled from the lowest bit of each byte up.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#include "codec/format/bits.h"
#include "codec/format/bytes.h"

namespace dct3d::v1 {

/// Gives zeros past the end, and remembers that it did.
class BitReader {
 public:
  explicit BitReader(Bytes bytes)
      : end_(bytes.data() + bytes.size()), position_(-std::ssize(bytes)) {}

  /// The next 56 bits or more.
  uint64_t peek() {
    uint64_t next = 0;
    if (position_ <= -8) [[likely]] {
      std::memcpy(&next, end_ + position_, sizeof next);
    } else {
      next = last_bytes(end_, position_);
    }
    buffer_ |= next << buffered_;
    position_ += (buffered_ ^ 63) / 8;
    buffered_ |= 56;
    return buffer_;
  }

  /// What skip() has left of the last peek.
  uint64_t leftover() const { return buffer_; }

  /// No more than the last peek gave.
  void skip(unsigned count) {
    buffer_ >>= count;
    buffered_ -= count;
  }

  /// An Exp-Golomb code. An overlong one gives 2^27 - 1 or more.
  uint32_t number() {
    const uint64_t bits = peek();
    const unsigned width = std::countr_zero(bits | 1U << 27);
    skip(2 * width + 1);
    return (1U << width) - 1 + low_bits(bits >> (width + 1), width);
  }

  bool overran() const { return 8 * position_ > static_cast<int>(buffered_); }

 private:
  [[gnu::noinline]] static uint64_t last_bytes(const uint8_t* end, ptrdiff_t position) {
    return position < 0 ? ByteReader(Bytes(end + position, end)).fixed(8) : 0;
  }

  const uint8_t* end_;
  ptrdiff_t position_;  ///< Counted from the end.
  uint64_t buffer_ = 0;
  unsigned buffered_ = 0;
};

}  // namespace dct3d::v1
