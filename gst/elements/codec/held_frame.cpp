// Decides between holding and copying an input frame.
#include "elements/codec/held_frame.h"

#include <cmath>

#include "elements/codec/allocation.h"
#include "elements/running_time.h"
#include "elements/tracking/regions.h"
#include "elements/video_format.h"

namespace dct3d {
namespace {

/// GStreamer puts the bytes that it allocates right behind their GstMemory. Bytes elsewhere are
/// only wrapped, and may be a slot in a camera's or an application's ring.
bool is_allocated(GstMemory* memory) {
  constexpr uintptr_t kHeaderSize = sizeof(GstMemory) + 64;
  GstMapInfo map;
  if (!gst_memory_map(memory, &map, GST_MAP_READ)) {
    return false;
  }
  const uintptr_t start = reinterpret_cast<uintptr_t>(map.data) - memory->offset;
  gst_memory_unmap(memory, &map);
  const GstMemory* owner = memory->parent ? memory->parent : memory;
  return start - reinterpret_cast<uintptr_t>(owner) <= kHeaderSize + owner->align;
}

bool is_capped(GstBufferPool* pool) {
  guint max_buffers = 0;
  const StructurePtr config(gst_buffer_pool_get_config(pool));
  gst_buffer_pool_config_get_params(config.get(), nullptr, nullptr, nullptr, &max_buffers);
  return max_buffers != 0;
}

/// Device memory and capped pools are scarce: a camera may have two buffers, and we wait for eight.
bool is_plentiful(GstBuffer* buffer) {
  const bool from_plain_pool = buffer->pool && is_plain(buffer->pool);
  for (guint i = 0; i < gst_buffer_n_memory(buffer); i++) {
    GstMemory* memory = gst_buffer_peek_memory(buffer, i);
    if (!gst_memory_is_type(memory, GST_ALLOCATOR_SYSMEM) ||
        !(from_plain_pool || is_allocated(memory))) {
      return false;
    }
  }
  return !(buffer->pool && is_capped(buffer->pool)) && !gst_buffer_get_parent_buffer_meta(buffer);
}

/// Timestamps, flags and metas, with nothing that keeps the pixels alive.
GstBuffer* metadata_of(GstBuffer* buffer) {
  GstBuffer* copy = gst_buffer_new();
  gst_buffer_copy_into(copy, buffer, GST_BUFFER_COPY_METADATA, 0, -1);
  while (GstMeta* parent = gst_buffer_get_meta(copy, GST_PARENT_BUFFER_META_API_TYPE)) {
    gst_buffer_remove_meta(copy, parent);
  }
  return copy;
}

}  // namespace

HeldFrame::HeldFrame(CodecFramePtr frame, const GstVideoInfo& info, BufferPtr* spare)
    : frame_(std::move(frame)) {
  GstBuffer*& input = frame_->input_buffer;
  if (spare == nullptr || is_plentiful(input)) {
    pixels_.emplace(info, input, GST_MAP_READ);
    return;
  }
  if (!*spare) {
    *spare = allocate_buffer(info.size);
  }
  pixels_.emplace(info, spare->get(), static_cast<GstMapFlags>(GST_MAP_READWRITE));
  gst_video_frame_copy(pixels_->get(), MappedFrame(info, input, GST_MAP_READ).get());
  gst_buffer_unref(std::exchange(input, metadata_of(input)));
}

SourceFrame HeldFrame::source(const GstSegment& segment) const {
  SourceFrame result = {
      .picture = picture_of<const uint8_t>(pixels_->get()),
      .info = {running_start(segment, frame_->pts, frame_->duration),
               running_duration(segment, frame_->duration), field_flags(frame_->input_buffer)},
  };
  for (const tracking::Region& region : tracking::read_regions(frame_->input_buffer)) {
    // A detection may begin left of the picture, or above it.
    const tracking::Box box = tracking::intersection(
        region.box, {0, 0, tracking::kMaxCoordinate, tracking::kMaxCoordinate});
    result.regions.push_back(
        {std::lround(box.x), std::lround(box.y), std::lround(box.width), std::lround(box.height)});
  }
  return result;
}

}  // namespace dct3d
