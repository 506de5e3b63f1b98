// Memory for decoded pictures, which remembers what it shows until somebody else writes to it.
#pragma once

#include "elements/handles.h"

namespace dct3d {

/// Its memory is zeroed system memory. Where GLib would abort for want of that, it gives none.
ObjectPtr<GstAllocator> new_picture_allocator();

/// A GstMemoryCopyFunction for any memory that can be mapped.
GstMemory* copy_to_system_memory(GstMemory* memory, gssize offset, gssize size);

/// Keeps the codec's stamp (see Picture) with each such memory. Any mapping for writing erases it,
/// so downstream may draw in place. Other memory can change unseen, and never has a stamp.
class Stamps {
 public:
  /// Zero, unless record() was the last thing to happen to the buffer's bytes.
  uint64_t recall(GstBuffer* buffer) const;
  /// Once the buffer is unmapped.
  void record(GstBuffer* buffer, uint64_t stamp) const;

 private:
  static uint64_t next_owner();

  uint64_t owner_ = next_owner();  ///< A new Stamps knows nothing of an earlier one's.
};

}  // namespace dct3d
