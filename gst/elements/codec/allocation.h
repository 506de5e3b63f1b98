// Buffers whose size a stream dictates. GLib aborts when memory runs out; these throw.
#pragma once

#include "elements/handles.h"

namespace dct3d {

/// Zeroed, and aligned to a cache line.
BufferPtr allocate_buffer(size_t size);

void close_pool(GstBufferPool* pool);
using PoolPtr = Handle<GstBufferPool, close_pool>;

/// An active pool of picture memory, with no cap.
PoolPtr new_picture_pool(size_t size);

/// From the pool if that has one to give.
BufferPtr acquire_buffer(GstBufferPool* pool, size_t size);

/// Whether the pool is one of GStreamer's own, which just call their allocator.
bool is_plain(GstBufferPool* pool);

/// Edits downstream's answer to an allocation query, for the decoder's base class to act on.
///
/// Pools with a cap go, because a group may wait for the clock, and reverse playback holds a whole
/// key interval. Plain pools get picture memory, aligned as downstream asks, or downstream's own
/// allocator if there is one and `may_borrow`. Returns whether they got that.
bool fit_for_groups(GstQuery* allocation, bool may_borrow);

/// Which is what comes in place of a borrowed allocator's memory, when that runs out.
bool is_system_memory(GstBuffer* buffer);

/// Lets the chosen pool have strides of its own, if downstream reads video metas.
void allow_video_meta(GstQuery* allocation);

}  // namespace dct3d
