// What the tests of dct3denc and dct3ddec have in common.
#pragma once

#include <array>
#include <string>

#include "elements/caps.h"
#include "tests/check/support/pipeline.h"

namespace dct3d::test {

inline constexpr std::array kLayouts = {"I420", "YV12", "NV12", "NV21", "Y42B",
                                        "YUY2", "UYVY", "Y444", "GRAY8"};

/// Of Video's default frame rate.
inline constexpr GstClockTime kFrame = GST_SECOND / 25;

/// Fine enough that a frame is told from its neighbours, and a plane from another.
inline constexpr const char* kRoundTrip = "dct3denc quantizer=10 ! dct3ddec";
inline constexpr double kFaithful = 40;

/// The pictures are the video's, from frame `first` on, with their timestamps.
inline void assert_faithful(const Video& video, std::span<const BufferPtr> pictures, size_t count,
                            int first = 0) {
  ck_assert_uint_eq(pictures.size(), count);
  for (const BufferPtr& picture : pictures) {
    const BufferPtr original = video.frame(first++);
    ck_assert_double_gt(psnr(video, picture.get(), original.get()), kFaithful);
    ck_assert_uint_eq(picture->pts, original->pts);
    ck_assert_uint_eq(picture->duration, original->duration);
  }
}

inline void assert_same(const Video& video, std::span<const BufferPtr> pictures,
                        std::span<const BufferPtr> expected) {
  ck_assert_uint_eq(pictures.size(), expected.size());
  for (size_t i = 0; i < pictures.size(); i++) {
    ck_assert_msg(same_picture(video, pictures[i].get(), expected[i].get()), "picture %zu", i);
  }
}

/// Which buffers are key frames, as "0 8 16".
inline std::string keys_of(const Buffers& stream) {
  std::string keys;
  for (size_t i = 0; i < stream.size(); i++) {
    if (is_key(stream[i])) {
      keys += (keys.empty() ? "" : " ") + std::to_string(i);
    }
  }
  return keys;
}

inline void assert_keys(const Buffers& stream, const std::string& expected) {
  const std::string keys = keys_of(stream);
  ck_assert_str_eq(keys.c_str(), expected.c_str());
}

inline size_t size_of(std::span<const BufferPtr> stream) {
  size_t size = 0;
  for (const BufferPtr& buffer : stream) {
    size += gst_buffer_get_size(buffer.get());
  }
  return size;
}

inline void write_mp4(const TempFile& file, const Video& video, int count,
                      const std::string& properties = "") {
  Pipeline writer("appsrc name=in ! dct3denc " + properties + " ! mp4mux ! filesink " +
                  file.location());
  writer.feed_frames(video, count);
  writer.play();
}

inline std::string mp4_player(const TempFile& file) {
  return "filesrc " + file.location() + " ! qtdemux ! dct3ddec ! appsink name=out";
}

}  // namespace dct3d::test
