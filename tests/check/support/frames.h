// Makes and compares raw video frames.
#pragma once

#include <string>
#include <vector>

#include "elements/handles.h"

namespace dct3d::test {

using Buffers = std::vector<BufferPtr>;

/// Raw video caps, as text and parsed.
struct Video {
  /// `fields` are added to the caps, and replace those given: "framerate=0/1, colorimetry=bt709".
  explicit Video(const std::string& format = "I420", int width = 64, int height = 48,
                 const std::string& fields = "");
  explicit Video(GstCaps* caps);

  /// A smooth, moving picture that differs for each index and component, and has the same samples
  /// in every layout of a chroma format. Its timestamps are the index's at the frame rate, or at 25
  /// frames a second. `padding` bytes of garbage, more in each plane, follow every row.
  BufferPtr frame(int index, int padding = 0) const;

  std::string caps;
  GstVideoInfo info{};
};

/// In dB over all samples, and infinite for equal pictures. The layouts may differ.
double psnr(const Video& a_video, GstBuffer* a, const Video& b_video, GstBuffer* b);
inline double psnr(const Video& video, GstBuffer* a, GstBuffer* b) {
  return psnr(video, a, video, b);
}
bool same_picture(const Video& video, GstBuffer* a, GstBuffer* b);

std::vector<uint8_t> bytes_of(GstBuffer* buffer);

/// A buffer of these bytes, with the timestamps and flags of `like` if that is given.
BufferPtr buffer_of(std::span<const uint8_t> bytes, GstBuffer* like = nullptr);

inline BufferPtr share(const BufferPtr& buffer) { return BufferPtr(gst_buffer_ref(buffer.get())); }

inline bool is_key(const BufferPtr& buffer) {
  return !GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
}

/// The first buffer from that one on which is flagged as a key frame.
inline size_t next_key(const Buffers& stream, size_t from) {
  while (!is_key(stream.at(from))) {
    from++;
  }
  return from;
}

}  // namespace dct3d::test
