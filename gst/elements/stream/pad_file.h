// A pad in pull mode, as a source of bytes.
#pragma once

#include <optional>

#include "elements/handles.h"
#include "elements/stream/byte_source.h"

namespace dct3d {

/// Thrown when upstream is flushing or has failed.
struct PullFailure {
  GstFlowReturn flow;
};

class PadFile : public ByteSource {
 public:
  explicit PadFile(GstPad* pad) : pad_(pad) {}

  Bytes peek(uint64_t offset, size_t size) override;
  Kind kind() const override { return Kind::kFile; }

  /// Bytes that are known to exist.
  BufferPtr read(uint64_t offset, size_t size);

 private:
  BufferPtr pull(uint64_t offset, size_t size);
  bool holds(uint64_t offset, size_t size) const;

  GstPad* pad_;
  BufferPtr block_;
  std::optional<MappedBuffer> mapping_;
  uint64_t block_offset_ = 0;
};

}  // namespace dct3d
