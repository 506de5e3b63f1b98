// An allocator that sees every mapping of its pictures.
#include "elements/codec/picture_memory.h"

#include <atomic>
#include <cstring>

#include "codec/format/aligned.h"

struct GstDct3dAllocator {
  GstAllocator parent;
};
struct GstDct3dAllocatorClass {
  GstAllocatorClass parent;
};
G_DEFINE_TYPE(GstDct3dAllocator, gst_dct3d_allocator, GST_TYPE_ALLOCATOR)

namespace dct3d {
namespace {

struct PictureMemory : GstMemory {
  uint8_t* data = nullptr;
  Aligned<uint8_t> owned;  ///< None in a share, whose parent has it.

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

GstMemory* try_allocate(GstAllocator* allocator, gsize size, GstAllocationParams* params) try {
  const size_t alignment = std::max(params->align + 1, kCacheLine);
  const size_t total = params->prefix + size + params->padding;
  Aligned<uint8_t> owned = allocate_aligned<uint8_t>(total, alignment);
  auto* memory = new PictureMemory();
  gst_memory_init(memory, params->flags, allocator, nullptr, total, alignment - 1, params->prefix,
                  size);
  memory->data = owned.get();
  memory->owned = std::move(owned);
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

}  // namespace

GstMemory* copy_to_system_memory(GstMemory* memory, gssize offset, gssize size) {
  GstMapInfo from, to;
  if (!gst_memory_map(memory, &from, GST_MAP_READ)) {
    return nullptr;
  }
  const gsize length = size == -1 ? memory->size - offset : size;
  GstAllocationParams params = {.align = memory->align};
  GstMemory* copy = gst_allocator_alloc(nullptr, length, &params);
  if (gst_memory_map(copy, &to, GST_MAP_WRITE)) {
    std::memcpy(to.data, from.data + offset, length);
    gst_memory_unmap(copy, &to);
  }
  gst_memory_unmap(memory, &from);
  return copy;
}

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
  self->parent.mem_copy = dct3d::copy_to_system_memory;  // A copy needs no stamp.
}

static void gst_dct3d_allocator_class_init(GstDct3dAllocatorClass* klass) {
  klass->parent.alloc = dct3d::try_allocate;
  klass->parent.free = [](GstAllocator*, GstMemory* memory) { delete dct3d::ours(memory); };
}
