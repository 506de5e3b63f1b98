// Bit streams, filled from the lowest bit of each byte up.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <utility>

#include "codec/format/bytes.h"

namespace dct3d {

constexpr uint64_t low_bits(uint64_t value, unsigned count) {
  return value & ((uint64_t{1} << count) - 1);
}

/// Calls `visit` with the number of each bit that is set.
template <class Visit>
void for_each_bit(unsigned bits, Visit visit) {
  for (; bits != 0; bits &= bits - 1) {
    visit(std::countr_zero(bits));
  }
}

/// At most 56 bits, with none set above them.
struct Word {
  uint64_t bits;
  unsigned count;
};

/// Writes without checking for room, and touches up to eight bytes past what it has written.
class BitWriter {
 public:
  explicit BitWriter(uint8_t* start = nullptr) : next_(start) {}

  void put(Word word) {
    pending_ |= word.bits << pending_count_;
    pending_count_ += word.count;
    std::memcpy(next_, &pending_, sizeof pending_);
    next_ += pending_count_ / 8;
    pending_ >>= pending_count_ & 56;
    pending_count_ %= 8;
  }

  /// An Exp-Golomb code, for values below 2^27.
  void put_number(uint32_t value) {
    const unsigned width = std::bit_width(value + 1) - 1;
    put({(2 * low_bits(value + 1, width) + 1) << width, 2 * width + 1});
  }

  /// Returns the number of whole bytes since `start`, and goes on writing there.
  size_t rewind(uint8_t* start) { return std::exchange(next_, start) - start; }

  /// After the last byte that holds a bit.
  uint8_t* end() const { return next_ + (pending_count_ > 0); }

 private:
  uint8_t* next_;
  uint64_t pending_ = 0;
  unsigned pending_count_ = 0;
};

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

}  // namespace dct3d
