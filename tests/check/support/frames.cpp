// Makes and compares raw video frames.
#include "tests/check/support/frames.h"

#include <cmath>

#include "tests/check/suite.h"

namespace dct3d::test {
namespace {

uint8_t& sample(GstVideoFrame* frame, guint component, int x, int y) {
  return GST_VIDEO_FRAME_COMP_DATA(frame,
                                   component)[y * GST_VIDEO_FRAME_COMP_STRIDE(frame, component) +
                                              x * GST_VIDEO_FRAME_COMP_PSTRIDE(frame, component)];
}

template <class Visit>
void for_each_sample(const GstVideoInfo& info, Visit visit) {
  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS(&info); c++) {
    for (int y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT(&info, c); y++) {
      for (int x = 0; x < GST_VIDEO_INFO_COMP_WIDTH(&info, c); x++) {
        visit(c, x, y);
      }
    }
  }
}

/// From 0 to 80 and back.
int wave(int phase) { return std::abs(phase % 160 - 80); }

BufferPtr allocate_padded(GstVideoInfo info, int padding) {
  info.size = 0;
  for (guint p = 0; p < GST_VIDEO_INFO_N_PLANES(&info); p++) {
    info.stride[p] += padding * static_cast<int>(p + 1);
    info.offset[p] = info.size + padding;
    info.size = info.offset[p] + info.stride[p] * GST_VIDEO_INFO_COMP_HEIGHT(&info, p);
  }
  BufferPtr buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE,
                                 GST_VIDEO_INFO_FORMAT(&info), info.width, info.height,
                                 GST_VIDEO_INFO_N_PLANES(&info), info.offset, info.stride);
  return buffer;
}

CapsPtr raw_caps(const std::string& format, int width, int height, const std::string& fields) {
  const std::string text = "video/x-raw, format=" + format + ", width=" + std::to_string(width) +
                           ", height=" + std::to_string(height) + ", framerate=25/1" +
                           (fields.empty() ? "" : ", " + fields);
  return CapsPtr(gst_caps_from_string(text.c_str()));
}

}  // namespace

Video::Video(const std::string& format, int width, int height, const std::string& fields)
    : Video(raw_caps(format, width, height, fields).get()) {}

Video::Video(GstCaps* parsed) : caps(StringPtr(gst_caps_to_string(parsed)).get()) {
  ck_assert_msg(parsed && gst_video_info_from_caps(&info, parsed), "not video: %s", caps.c_str());
}

BufferPtr Video::frame(int index, int padding) const {
  BufferPtr buffer = padding > 0 ? allocate_padded(info, padding)
                                 : BufferPtr(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  gst_buffer_memset(buffer.get(), 0, 0xff, gst_buffer_get_size(buffer.get()));
  {
    MappedFrame mapped(info, buffer.get(), GST_MAP_WRITE);
    for_each_sample(info, [&](guint c, int x, int y) {
      const int n = static_cast<int>(c);
      sample(mapped.get(), c, x, y) =
          30 + 15 * n + wave(3 * x + y + 11 * index + 50 * n) + wave(x + 4 * y + 3 * index);
    });
  }
  const auto time = [&](int n) {
    return info.fps_n > 0 ? gst_util_uint64_scale(n, GST_SECOND * info.fps_d, info.fps_n)
                          : n * GST_SECOND / 25;
  };
  buffer->pts = time(index);
  buffer->duration = time(index + 1) - time(index);
  return buffer;
}

double psnr(const Video& a_video, GstBuffer* a, const Video& b_video, GstBuffer* b) {
  const GstVideoInfo& info = a_video.info;
  ck_assert_int_eq(GST_VIDEO_INFO_N_COMPONENTS(&info), GST_VIDEO_INFO_N_COMPONENTS(&b_video.info));
  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS(&info); c++) {
    ck_assert(GST_VIDEO_INFO_COMP_WIDTH(&info, c) == GST_VIDEO_INFO_COMP_WIDTH(&b_video.info, c));
    ck_assert(GST_VIDEO_INFO_COMP_HEIGHT(&info, c) == GST_VIDEO_INFO_COMP_HEIGHT(&b_video.info, c));
  }
  MappedFrame first(info, a, GST_MAP_READ);
  MappedFrame second(b_video.info, b, GST_MAP_READ);
  double squares = 0;
  double count = 0;
  for_each_sample(info, [&](guint c, int x, int y) {
    const int error = sample(first.get(), c, x, y) - sample(second.get(), c, x, y);
    squares += error * error;
    count++;
  });
  return squares == 0 ? INFINITY : 10 * std::log10(255.0 * 255.0 * count / squares);
}

bool same_picture(const Video& video, GstBuffer* a, GstBuffer* b) {
  return std::isinf(psnr(video, a, b));
}

std::vector<uint8_t> bytes_of(GstBuffer* buffer) {
  const MappedBuffer mapped(buffer);
  return {mapped.bytes().begin(), mapped.bytes().end()};
}

BufferPtr buffer_of(std::span<const uint8_t> bytes, GstBuffer* like) {
  BufferPtr buffer(bytes.empty() ? gst_buffer_new()
                                 : gst_buffer_new_memdup(bytes.data(), bytes.size()));
  if (like) {
    gst_buffer_copy_into(buffer.get(), like, GST_BUFFER_COPY_METADATA, 0, -1);
  }
  return buffer;
}

}  // namespace dct3d::test
