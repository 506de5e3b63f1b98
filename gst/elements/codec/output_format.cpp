// Fits the decoder's output to what downstream takes.
#include "elements/codec/output_format.h"

#include <cstdlib>
#include <optional>

#include "elements/video_format.h"

namespace dct3d {
namespace {

/// How much of the video, or of the speed, is lost by giving it out in another layout.
int distance(Layout own, Layout other) {
  constexpr int kColourLost = 10;
  if (other == own) {
    return 0;
  }
  return other == Layout::kGray8
             ? kColourLost
             : 1 + std::abs(static_cast<int>(chroma_of(other)) - static_cast<int>(chroma_of(own)));
}

}  // namespace

GstVideoInfo choose_output(const VideoFormat& format, GstCaps* peer_caps) {
  std::optional<Layout> best;
  for (int i = 0; i <= static_cast<int>(Layout::kGray8); i++) {
    const auto layout = static_cast<Layout>(i);
    if (!best || distance(format.layout, layout) < distance(format.layout, *best)) {
      const GstVideoInfo info = info_of(format, layout);
      if (gst_caps_can_intersect(CapsPtr(gst_video_info_to_caps(&info)).get(), peer_caps)) {
        best = layout;
      }
    }
  }
  return info_of(format, best.value_or(format.layout));
}

GstVideoInfo info_of(const VideoFormat& format, Layout layout) {
  GstVideoInfo usual;
  gst_video_info_set_format(&usual, to_gst(layout), format.width, format.height);
  GstVideoInfo info = usual;
  describe(format, info);
  if ((layout == Layout::kGray8) != (format.layout == Layout::kGray8)) {
    info.colorimetry.matrix = usual.colorimetry.matrix;
  }
  if (chroma_of(layout) != chroma_of(format.layout)) {
    info.chroma_site = usual.chroma_site;
  }
  // The interlace mode can change the size of the chroma planes.
  GstVideoAlignment none;
  gst_video_alignment_reset(&none);
  gst_video_info_align(&info, &none);
  return info;
}

void add_upstream_fields(const GstVideoInfo& upstream, GstVideoInfo& info) {
  GST_VIDEO_INFO_MULTIVIEW_MODE(&info) = GST_VIDEO_INFO_MULTIVIEW_MODE(&upstream);
  GST_VIDEO_INFO_MULTIVIEW_FLAGS(&info) = GST_VIDEO_INFO_MULTIVIEW_FLAGS(&upstream);
  if (info.fps_n == 0 && GST_VIDEO_INFO_FLAG_IS_SET(&upstream, GST_VIDEO_FLAG_VARIABLE_FPS)) {
    info.flags = GST_VIDEO_FLAG_VARIABLE_FPS;
    info.fps_n = upstream.fps_n;
    info.fps_d = upstream.fps_d;
  }
}

void Conversion::run(const GstVideoInfo& from, GstBuffer* source, const GstVideoInfo& to,
                     GstBuffer* destination) {
  if (!converter_ || !gst_video_info_is_equal(&from, &from_) ||
      !gst_video_info_is_equal(&to, &to_)) {
    from_ = from;
    to_ = to;
    converter_.reset(gst_video_converter_new(&from_, &to_, nullptr));
  }
  if (!converter_) {
    throw std::runtime_error("cannot convert to the pixel format that downstream takes");
  }
  gst_video_converter_frame(converter_.get(), MappedFrame(from, source, GST_MAP_READ).get(),
                            MappedFrame(to, destination, GST_MAP_WRITE).get());
}

}  // namespace dct3d
