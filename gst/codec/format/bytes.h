// The byte-aligned fields of headers: little-endian integers, varints and checksums.
#pragma once

#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace dct3d {

using Bytes = std::span<const uint8_t>;

inline constexpr size_t kChecksumSize = 4;

inline uint32_t checksum(Bytes bytes) { return crc32_z(0, bytes.data(), bytes.size()); }

/// Maps 0, -1, 1, -2, ... to 0, 1, 2, 3, ..., modulo 2^64.
constexpr uint64_t fold_sign(uint64_t value) { return (value << 1) ^ (0 - (value >> 63)); }
constexpr uint64_t unfold_sign(uint64_t value) { return (value >> 1) ^ (0 - (value & 1)); }

class ByteWriter {
 public:
  explicit ByteWriter(std::vector<uint8_t>& out) : out_(out), start_(out.size()) {}

  void fixed(uint64_t value, size_t size) {
    for (size_t i = 0; i < size; i++) {
      out_.push_back(static_cast<uint8_t>(value >> (8 * i)));
    }
  }
  template <class T>
  void byte(T value) {
    out_.push_back(static_cast<uint8_t>(value));
  }
  void varint(uint64_t value) {
    for (; value >= 0x80; value >>= 7) {
      byte(value | 0x80);
    }
    byte(value);
  }
  void bytes(Bytes data) {
    // GCC 14 sees an overflow in vector::insert that cannot happen.
    out_.resize(out_.size() + data.size());
    std::copy_backward(data.begin(), data.end(), out_.end());
  }

  /// Appends the checksum of all that this writer wrote.
  void seal() { fixed(checksum(Bytes(out_).subspan(start_)), kChecksumSize); }

 private:
  std::vector<uint8_t>& out_;
  size_t start_;
};

/// Gives zeros past the end, and remembers that it did.
class ByteReader {
 public:
  explicit ByteReader(Bytes bytes) : bytes_(bytes) {}

  uint8_t byte() { return position_++ < bytes_.size() ? bytes_[position_ - 1] : 0; }
  uint64_t fixed(size_t size) {
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
      value |= uint64_t{byte()} << (8 * i);
    }
    return value;
  }
  uint64_t varint() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      const uint8_t next = byte();
      value |= uint64_t{next & 0x7FU} << shift;
      if (next < 0x80) {
        break;
      }
    }
    return value;
  }

  size_t position() const { return position_; }
  bool overran() const { return position_ > bytes_.size(); }

 private:
  Bytes bytes_;
  size_t position_ = 0;
};

/// Whether the bytes, at least kChecksumSize of them, end in the checksum of the rest.
inline bool is_sealed(Bytes bytes) {
  return checksum(bytes.first(bytes.size() - kChecksumSize)) ==
         ByteReader(bytes.last(kChecksumSize)).fixed(kChecksumSize);
}

}  // namespace dct3d
