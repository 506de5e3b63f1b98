// Keeps the bytes of a pipe for as long as they are needed.
#include "elements/stream/byte_source.h"

namespace dct3d {

void PipeWindow::release(uint64_t offset) {
  // Moving no more bytes than are freed keeps the total work linear.
  const size_t unneeded = offset - offset_;
  if (2 * unneeded >= bytes_.size()) {
    bytes_.erase(bytes_.begin(), bytes_.begin() + unneeded);
    offset_ = offset;
  }
}

Bytes PipeWindow::peek(uint64_t offset, size_t /*size*/) {
  return offset < end() ? Bytes(bytes_).subspan(offset - offset_) : Bytes();
}

}  // namespace dct3d
