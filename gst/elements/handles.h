// Owners for GStreamer references and mappings, and the guard for C callbacks.
#pragma once

#include <gst/gst.h>
#include <gst/video/video.h>

#include <cstdint>
#include <exception>
#include <memory>
#include <new>
#include <span>
#include <stdexcept>
#include <utility>

namespace dct3d {

template <auto kRelease>
struct Releaser {
  template <class T>
  void operator()(T* pointer) const {
    kRelease(pointer);
  }
};

/// Owns a pointer that `kRelease` gives back.
template <class T, auto kRelease>
using Handle = std::unique_ptr<T, Releaser<kRelease>>;

template <class T>
using ObjectPtr = Handle<T, gst_object_unref>;
using BufferPtr = Handle<GstBuffer, gst_buffer_unref>;
using CapsPtr = Handle<GstCaps, gst_caps_unref>;
using EventPtr = Handle<GstEvent, gst_event_unref>;
using MessagePtr = Handle<GstMessage, gst_message_unref>;
using QueryPtr = Handle<GstQuery, gst_query_unref>;
using SamplePtr = Handle<GstSample, gst_sample_unref>;
using StructurePtr = Handle<GstStructure, gst_structure_free>;
using StringPtr = Handle<gchar, g_free>;

/// Holds an object's lock for a scope.
class ObjectLock {
 public:
  explicit ObjectLock(gpointer object) : object_(GST_OBJECT(object)) { GST_OBJECT_LOCK(object_); }
  ~ObjectLock() { GST_OBJECT_UNLOCK(object_); }
  ObjectLock(const ObjectLock&) = delete;
  ObjectLock& operator=(const ObjectLock&) = delete;

 private:
  GstObject* object_;
};

/// Holds a pad's or a base class's stream lock for a scope.
class StreamLock {
 public:
  explicit StreamLock(GRecMutex& mutex) : mutex_(mutex) { g_rec_mutex_lock(&mutex_); }
  ~StreamLock() { g_rec_mutex_unlock(&mutex_); }
  StreamLock(const StreamLock&) = delete;
  StreamLock& operator=(const StreamLock&) = delete;

 private:
  GRecMutex& mutex_;
};

/// Maps a buffer's bytes for a scope. Throws if that fails.
class MappedBuffer {
 public:
  explicit MappedBuffer(GstBuffer* buffer, GstMapFlags flags = GST_MAP_READ) : buffer_(buffer) {
    if (!gst_buffer_map(buffer, &map_, flags)) {
      throw std::runtime_error("cannot map a buffer");
    }
  }
  ~MappedBuffer() { gst_buffer_unmap(buffer_, &map_); }
  MappedBuffer(const MappedBuffer&) = delete;
  MappedBuffer& operator=(const MappedBuffer&) = delete;

  std::span<uint8_t> bytes() const { return {map_.data, map_.size}; }

 private:
  GstBuffer* buffer_;
  GstMapInfo map_{};
};

/// Maps a buffer as a video frame of the size in `info`, for a scope. Throws if that fails.
class MappedFrame {
 public:
  MappedFrame(const GstVideoInfo& info, GstBuffer* buffer, GstMapFlags flags) {
    if (!gst_video_frame_map(&frame_, &info, buffer, flags)) {
      throw std::runtime_error("a buffer does not hold the video frame that its caps describe");
    }
    // A video meta's size may include padding.
    frame_.info.width = info.width;
    frame_.info.height = info.height;
  }
  ~MappedFrame() { gst_video_frame_unmap(&frame_); }
  MappedFrame(const MappedFrame&) = delete;
  MappedFrame& operator=(const MappedFrame&) = delete;

  GstVideoFrame* get() { return &frame_; }
  const GstVideoFrame* get() const { return &frame_; }

 private:
  GstVideoFrame frame_{};
};

/// Runs the body of a C callback. An exception becomes an error message and the result `failure`.
template <class Result, class Body>
Result guarded(gpointer element, Result failure, Body&& body) noexcept {
  try {
    return body();
  } catch (const std::bad_alloc&) {
    gst_element_message_full(GST_ELEMENT(element), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR,
                             GST_RESOURCE_ERROR_NO_SPACE_LEFT,
                             g_strdup("there is not enough memory for video of this size"), nullptr,
                             __FILE__, GST_FUNCTION, __LINE__);
    return failure;
  } catch (const std::exception& error) {
    gst_element_message_full(GST_ELEMENT(element), GST_MESSAGE_ERROR, GST_STREAM_ERROR,
                             GST_STREAM_ERROR_FAILED, g_strdup(error.what()), nullptr, __FILE__,
                             GST_FUNCTION, __LINE__);
    return failure;
  }
}

}  // namespace dct3d
