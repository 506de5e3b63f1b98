// An allocator that can fail, and the decoder's choice of a pool.
#include "elements/codec/allocation.h"

#include <cstring>
#include <new>

#include "codec/format/header.h"
#include "codec/format/pages.h"

struct GstDct3dAllocator {
  GstAllocator parent;
  GBytes* spare;  ///< What is left of the last slab. Under the object lock.
};
struct GstDct3dAllocatorClass {
  GstAllocatorClass parent;
};
G_DEFINE_TYPE(GstDct3dAllocator, gst_dct3d_allocator, GST_TYPE_ALLOCATOR)

namespace dct3d {
namespace {

using BytesPtr = Handle<GBytes, g_bytes_unref>;

/// Pictures share a slab of up to this size, so that they fill large pages between them.
constexpr size_t kMaxSlabSize = size_t{32} << 20;

BytesPtr allocate_slab(size_t size, size_t alignment) {
  uint8_t* slab = allocate_pages<uint8_t>(size, alignment).release();
  return BytesPtr(g_bytes_new_with_free_func(slab, size, std::free, slab));
}

/// Zeroed system memory at the start of the slab, which it keeps alive.
GstMemory* wrap(BytesPtr slab, size_t size, const GstAllocationParams& params) {
  void* data = const_cast<void*>(g_bytes_get_data(slab.get(), nullptr));
  const size_t total = params.prefix + size + params.padding;
  std::memset(data, 0, total);
  return gst_memory_new_wrapped(params.flags, data, total, params.prefix, size, slab.release(),
                                [](gpointer bytes) { g_bytes_unref(static_cast<GBytes*>(bytes)); });
}

/// An allocator serves one pool, so one size and alignment.
GstMemory* try_allocate(GstAllocator* allocator, gsize size, GstAllocationParams* params) try {
  const size_t alignment = std::max(params->align + 1, kCacheLine);
  const size_t share = round_up(params->prefix + size + params->padding, alignment);

  const ObjectLock lock(allocator);
  GBytes*& spare = reinterpret_cast<GstDct3dAllocator*>(allocator)->spare;
  BytesPtr slab(std::exchange(spare, nullptr));
  if (!slab || g_bytes_get_size(slab.get()) < share) {
    const size_t count = kGroupFrames * share < kLargePage ? 1 : kMaxSlabSize / share;
    slab = allocate_slab(share * std::clamp<size_t>(count, 1, kGroupFrames), alignment);
  }
  if (const size_t rest = g_bytes_get_size(slab.get()) - share; rest > 0) {
    spare = g_bytes_new_from_bytes(slab.get(), share, rest);
  }
  return wrap(std::move(slab), size, *params);
} catch (const std::bad_alloc&) {
  return nullptr;
}

void finalize_allocator(GObject* object) {
  g_bytes_unref(reinterpret_cast<GstDct3dAllocator*>(object)->spare);
  G_OBJECT_CLASS(gst_dct3d_allocator_parent_class)->finalize(object);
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
  GstMemory* memory = wrap(allocate_slab(size, kCacheLine), size, {});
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
  G_OBJECT_CLASS(klass)->finalize = dct3d::finalize_allocator;
  klass->parent.alloc = dct3d::try_allocate;
}
