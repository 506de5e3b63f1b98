// Pulls from upstream, and keeps the last block for the small reads of a search.
#include "elements/stream/pad_file.h"

#include <algorithm>

namespace dct3d {
namespace {

/// Small, because indexing reads a block for each group.
constexpr size_t kBlockSize = 4096;

}  // namespace

/// Null at the end of the file.
BufferPtr PadFile::pull(uint64_t offset, size_t size) {
  GstBuffer* buffer = nullptr;
  const GstFlowReturn flow = gst_pad_pull_range(pad_, offset, size, &buffer);
  if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS) {
    throw PullFailure{flow};
  }
  return BufferPtr(buffer);
}

bool PadFile::holds(uint64_t offset, size_t size) const {
  return mapping_ && offset >= block_offset_ &&
         offset + size <= block_offset_ + mapping_->bytes().size();
}

Bytes PadFile::peek(uint64_t offset, size_t size) {
  if (!holds(offset, size)) {
    BufferPtr block = pull(offset, std::max(size, kBlockSize));
    if (!block) {
      return {};
    }
    mapping_.reset();
    block_ = std::move(block);
    block_offset_ = offset;
    mapping_.emplace(block_.get());
  }
  return mapping_->bytes().subspan(offset - block_offset_);
}

BufferPtr PadFile::read(uint64_t offset, size_t size) {
  BufferPtr buffer = holds(offset, size)
                         ? BufferPtr(gst_buffer_copy_region(block_.get(), GST_BUFFER_COPY_MEMORY,
                                                            offset - block_offset_, size))
                         : pull(offset, size);
  if (!buffer || gst_buffer_get_size(buffer.get()) < size) {
    throw std::runtime_error("The file became shorter while it was being read");
  }
  return buffer;
}

}  // namespace dct3d
