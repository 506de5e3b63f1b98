// Where a bare stream's bytes come from: a file, or the part of a pipe's output that is in memory.
#pragma once

#include <cstdint>
#include <vector>

#include "codec/format/bytes.h"

namespace dct3d {

class ByteSource {
 public:
  enum class Kind { kFile, kOpenPipe, kClosedPipe };

  virtual ~ByteSource() = default;

  /// The bytes from `offset` on: `size` or more, unless there are no more than that for now.
  /// They last until the next call.
  virtual Bytes peek(uint64_t offset, size_t size) = 0;
  virtual Kind kind() const = 0;
};

class PipeWindow : public ByteSource {
 public:
  /// `offset` is that of the first byte to come.
  explicit PipeWindow(uint64_t offset = 0) : offset_(offset) {}

  void append(Bytes bytes) { bytes_.insert(bytes_.end(), bytes.begin(), bytes.end()); }
  void close() { kind_ = Kind::kClosedPipe; }
  /// Promises that nothing before `offset` will be asked for again.
  void release(uint64_t offset);

  /// The offset of the next byte to come.
  uint64_t end() const { return offset_ + bytes_.size(); }
  size_t size() const { return bytes_.size(); }

  Bytes peek(uint64_t offset, size_t size) override;
  Kind kind() const override { return kind_; }

 private:
  std::vector<uint8_t> bytes_;
  uint64_t offset_;
  Kind kind_ = Kind::kOpenPipe;
};

}  // namespace dct3d
