// Buffers that can fail to come, and the decoder's choice of a pool and an allocator.
#include "elements/codec/allocation.h"

#include <cstring>

#include "codec/format/aligned.h"
#include "elements/codec/picture_memory.h"

namespace dct3d {
namespace {

void drop_capped_pools(GstQuery* allocation) {
  for (guint i = gst_query_get_n_allocation_pools(allocation); i-- > 0;) {
    guint max_buffers = 0;
    gst_query_parse_nth_allocation_pool(allocation, i, nullptr, nullptr, nullptr, &max_buffers);
    if (max_buffers != 0) {
      gst_query_remove_nth_allocation_pool(allocation, i);
    }
  }
}

/// The first pool, if there is one and it is not plain.
ObjectPtr<GstBufferPool> special_pool(GstQuery* allocation) {
  GstBufferPool* pool = nullptr;
  if (gst_query_get_n_allocation_pools(allocation) > 0) {
    gst_query_parse_nth_allocation_pool(allocation, 0, &pool, nullptr, nullptr, nullptr);
  }
  ObjectPtr<GstBufferPool> owned(pool);
  return pool && !is_plain(pool) ? std::move(owned) : nullptr;
}

/// Plain pools have no use for one that needs calls of its own, as those of DMA buffers do.
/// GstShmAllocator, which unixfdsink proposes, needs none, but has its base class's flag for that.
bool is_special(GstAllocator* allocator) {
  return allocator && g_strcmp0(allocator->mem_type, GST_ALLOCATOR_SYSMEM) != 0 &&
         (!GST_OBJECT_FLAG_IS_SET(allocator, GST_ALLOCATOR_FLAG_CUSTOM_ALLOC) ||
          g_strcmp0(allocator->mem_type, "shm") == 0);
}

/// At an allocation or drain query, a sink copies its last buffer under its object lock. shmsink's
/// allocator takes that lock too, so a copy that came from it would never return.
void keep_shmsink_from_deadlock(GstAllocator* allocator) {
  if (g_strcmp0(G_OBJECT_TYPE_NAME(allocator), "GstShmSinkAllocator") == 0) {
    allocator->mem_copy = copy_to_system_memory;
  }
}

}  // namespace

BufferPtr allocate_buffer(size_t size) {
  uint8_t* data = allocate_aligned<uint8_t>(size).release();
  std::memset(data, 0, size);
  return BufferPtr(gst_buffer_new_wrapped_full({}, data, size, 0, size, data, std::free));
}

void close_pool(GstBufferPool* pool) {
  gst_buffer_pool_set_active(pool, FALSE);
  gst_object_unref(pool);
}

PoolPtr new_picture_pool(size_t size) {
  PoolPtr pool(gst_buffer_pool_new());
  GstStructure* config = gst_buffer_pool_get_config(pool.get());
  gst_buffer_pool_config_set_params(config, nullptr, size, 0, 0);
  gst_buffer_pool_config_set_allocator(config, new_picture_allocator().get(), nullptr);
  gst_buffer_pool_set_config(pool.get(), config);
  gst_buffer_pool_set_active(pool.get(), TRUE);
  return pool;
}

BufferPtr acquire_buffer(GstBufferPool* pool, size_t size) {
  GstBuffer* buffer = nullptr;
  return gst_buffer_pool_acquire_buffer(pool, &buffer, nullptr) == GST_FLOW_OK
             ? BufferPtr(buffer)
             : allocate_buffer(size);
}

bool is_plain(GstBufferPool* pool) {
  const GType type = G_OBJECT_TYPE(pool);
  return type == GST_TYPE_VIDEO_BUFFER_POOL || type == GST_TYPE_BUFFER_POOL;
}

bool fit_for_groups(GstQuery* allocation, bool may_borrow) {
  drop_capped_pools(allocation);
  if (special_pool(allocation)) {
    return false;
  }
  ObjectPtr<GstAllocator> allocator;
  GstAllocationParams params{};
  while (const guint count = gst_query_get_n_allocation_params(allocation)) {
    GstAllocator* proposed = nullptr;
    gst_query_parse_nth_allocation_param(allocation, count - 1, &proposed, &params);
    allocator.reset(proposed);
    gst_query_remove_nth_allocation_param(allocation, count - 1);
  }
  const bool borrows = may_borrow && is_special(allocator.get());
  if (borrows) {
    keep_shmsink_from_deadlock(allocator.get());
  }
  gst_query_add_allocation_param(
      allocation, borrows ? allocator.get() : new_picture_allocator().get(), &params);
  return borrows;
}

bool is_system_memory(GstBuffer* buffer) {
  return gst_memory_is_type(gst_buffer_peek_memory(buffer, 0), GST_ALLOCATOR_SYSMEM);
}

void allow_video_meta(GstQuery* allocation) {
  const ObjectPtr<GstBufferPool> pool = special_pool(allocation);
  if (pool && gst_query_find_allocation_meta(allocation, GST_VIDEO_META_API_TYPE, nullptr)) {
    GstStructure* config = gst_buffer_pool_get_config(pool.get());
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_set_config(pool.get(), config);
  }
}

}  // namespace dct3d
