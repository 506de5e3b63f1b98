// An allocator that can fail, and the decoder's choice of a pool.
#include "elements/codec/allocation.h"

#include <new>

struct GstDct3dAllocator {
  GstAllocator parent;
};
struct GstDct3dAllocatorClass {
  GstAllocatorClass parent;
};
G_DEFINE_TYPE(GstDct3dAllocator, gst_dct3d_allocator, GST_TYPE_ALLOCATOR)

namespace dct3d {
namespace {

constexpr gsize kCacheLineMask = 63;

/// The result is system memory, and goes back to the system's allocator.
GstMemory* try_allocate(GstAllocator*, gsize size, GstAllocationParams* params) {
  const gsize mask = params->align | kCacheLineMask;
  const gsize total = params->prefix + size + params->padding;
  auto* block = static_cast<uint8_t*>(g_try_malloc0(total + mask));
  if (!block) {
    return nullptr;
  }
  uint8_t* aligned = block + (-reinterpret_cast<uintptr_t>(block) & mask);
  return gst_memory_new_wrapped(params->flags, aligned, total, params->prefix, size, block, g_free);
}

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

}  // namespace

BufferPtr allocate_buffer(size_t size) {
  GstAllocationParams params{};
  GstMemory* memory = try_allocate(nullptr, size, &params);
  if (!memory) {
    throw std::bad_alloc();
  }
  BufferPtr buffer(gst_buffer_new());
  gst_buffer_append_memory(buffer.get(), memory);
  return buffer;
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

void fit_for_groups(GstQuery* allocation) {
  drop_capped_pools(allocation);
  if (special_pool(allocation)) {
    return;
  }
  // Downstream's alignment stays. Its allocator goes: it may be as scarce as a capped pool.
  GstAllocationParams params{};
  while (const guint count = gst_query_get_n_allocation_params(allocation)) {
    gst_query_parse_nth_allocation_param(allocation, count - 1, nullptr, &params);
    gst_query_remove_nth_allocation_param(allocation, count - 1);
  }
  const ObjectPtr<GstAllocator> allocator(
      GST_ALLOCATOR(gst_object_ref_sink(g_object_new(gst_dct3d_allocator_get_type(), nullptr))));
  gst_query_add_allocation_param(allocation, allocator.get(), &params);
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

static void gst_dct3d_allocator_init(GstDct3dAllocator* self) {
  self->parent.mem_type = GST_ALLOCATOR_SYSMEM;
}

static void gst_dct3d_allocator_class_init(GstDct3dAllocatorClass* klass) {
  klass->parent.alloc = dct3d::try_allocate;
}
