// An allocator that carves pictures from slabs, and sees every mapping of them.
#include "elements/codec/picture_memory.h"

#include <atomic>
#include <cstring>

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

struct PictureMemory : GstMemory {
  uint8_t* data = nullptr;
  BytesPtr slab;  ///< None in a share, whose parent has it.

  uint64_t stamp = 0;
  uint64_t stamp_owner = 0;
  gsize stamp_offset = 0;  ///< A pool may move the start of a buffer that it takes back.
};

PictureMemory* ours(GstMemory* memory) { return static_cast<PictureMemory*>(memory); }

PictureMemory* stampable(GstBuffer* buffer) {
  GstMemory* memory =
      gst_buffer_n_memory(buffer) == 1 ? gst_buffer_peek_memory(buffer, 0) : nullptr;
  return memory && G_TYPE_CHECK_INSTANCE_TYPE(memory->allocator, gst_dct3d_allocator_get_type())
             ? ours(memory)
             : nullptr;
}

/// Bytes that start with `share` unused ones.
BytesPtr carve(GstAllocator* allocator, size_t share, size_t alignment) {
  const ObjectLock lock(allocator);
  GBytes*& spare = reinterpret_cast<GstDct3dAllocator*>(allocator)->spare;
  BytesPtr slab(std::exchange(spare, nullptr));
  if (!slab || g_bytes_get_size(slab.get()) < share) {
    const size_t count = kGroupFrames * share < kLargePage ? 1 : kMaxSlabSize / share;
    const size_t size = share * std::clamp<size_t>(count, 1, kGroupFrames);
    uint8_t* pages = allocate_pages<uint8_t>(size, alignment).release();
    slab.reset(g_bytes_new_with_free_func(pages, size, std::free, pages));
  }
  if (const size_t rest = g_bytes_get_size(slab.get()) - share; rest > 0) {
    spare = g_bytes_new_from_bytes(slab.get(), share, rest);
  }
  return slab;
}

GstMemory* try_allocate(GstAllocator* allocator, gsize size, GstAllocationParams* params) try {
  const size_t alignment = std::max(params->align + 1, kCacheLine);
  const size_t total = params->prefix + size + params->padding;
  BytesPtr slab = carve(allocator, round_up(total, alignment), alignment);
  auto* memory = new PictureMemory();
  gst_memory_init(memory, params->flags, allocator, nullptr, total, alignment - 1, params->prefix,
                  size);
  memory->data = static_cast<uint8_t*>(const_cast<void*>(g_bytes_get_data(slab.get(), nullptr)));
  memory->slab = std::move(slab);
  std::memset(memory->data, 0, total);
  return memory;
} catch (const std::bad_alloc&) {
  return nullptr;
}

gpointer map_memory(GstMemory* memory, gsize, GstMapFlags flags) {
  if (flags & GST_MAP_WRITE) {
    ours(memory)->stamp = 0;
  }
  return ours(memory)->data;
}

/// A share can never be written, and its parent cannot while it lives.
GstMemory* share_memory(GstMemory* memory, gssize offset, gssize size) {
  GstMemory* parent = memory->parent ? memory->parent : memory;
  const auto flags = static_cast<GstMemoryFlags>(GST_MINI_OBJECT_FLAGS(parent) |
                                                 GST_MINI_OBJECT_FLAG_LOCK_READONLY);
  auto* share = new PictureMemory();
  gst_memory_init(share, flags, memory->allocator, parent, memory->maxsize, memory->align,
                  memory->offset + offset, size == -1 ? memory->size - offset : size);
  share->data = ours(memory)->data;
  return share;
}

/// To ordinary memory: a copy should not cost a slab.
GstMemory* copy_memory(GstMemory* memory, gssize offset, gssize size) {
  const gsize length = size == -1 ? memory->size - offset : size;
  GstAllocationParams params = {.align = memory->align};
  GstMemory* copy = gst_allocator_alloc(nullptr, length, &params);
  GstMapInfo map;
  if (gst_memory_map(copy, &map, GST_MAP_WRITE)) {
    std::memcpy(map.data, ours(memory)->data + memory->offset + offset, length);
    gst_memory_unmap(copy, &map);
  }
  return copy;
}

void finalize_allocator(GObject* object) {
  g_bytes_unref(reinterpret_cast<GstDct3dAllocator*>(object)->spare);
  G_OBJECT_CLASS(gst_dct3d_allocator_parent_class)->finalize(object);
}

}  // namespace

ObjectPtr<GstAllocator> new_picture_allocator() {
  return ObjectPtr<GstAllocator>(
      GST_ALLOCATOR(gst_object_ref_sink(g_object_new(gst_dct3d_allocator_get_type(), nullptr))));
}

uint64_t Stamps::next_owner() {
  static std::atomic<uint64_t> count = 0;
  return ++count;
}

uint64_t Stamps::recall(GstBuffer* buffer) const {
  const PictureMemory* memory = stampable(buffer);
  return memory && memory->stamp_owner == owner_ && memory->stamp_offset == memory->offset
             ? memory->stamp
             : 0;
}

void Stamps::record(GstBuffer* buffer, uint64_t stamp) const {
  if (PictureMemory* memory = stampable(buffer)) {
    memory->stamp = stamp;
    memory->stamp_owner = owner_;
    memory->stamp_offset = memory->offset;
  }
}

}  // namespace dct3d

static void gst_dct3d_allocator_init(GstDct3dAllocator* self) {
  self->parent.mem_type = GST_ALLOCATOR_SYSMEM;
  self->parent.mem_map = dct3d::map_memory;
  self->parent.mem_unmap = [](GstMemory*) {};
  self->parent.mem_share = dct3d::share_memory;
  self->parent.mem_copy = dct3d::copy_memory;
}

static void gst_dct3d_allocator_class_init(GstDct3dAllocatorClass* klass) {
  G_OBJECT_CLASS(klass)->finalize = dct3d::finalize_allocator;
  klass->parent.alloc = dct3d::try_allocate;
  klass->parent.free = [](GstAllocator*, GstMemory* memory) { delete dct3d::ours(memory); };
}
