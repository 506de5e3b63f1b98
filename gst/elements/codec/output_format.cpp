// Fits the decoder's output to what downstream takes.
#include "elements/codec/output_format.h"

#include <cstdlib>
#include <optional>

#include "codec/format/rgb_picture.h"
#include "elements/video_format.h"

namespace dct3d {
namespace {

/// How much of the video, or of the speed, is lost by giving it out in another layout.
int distance(Layout own, Layout other) {
  constexpr int kMadeRgb = 6;
  constexpr int kColourLost = 10;
  if (other == own) {
    return 0;
  }
  if (is_rgb(other)) {
    return is_rgb(own) ? 1 : kMadeRgb;
  }
  return other == Layout::kGray8
             ? kColourLost
             : 2 + std::abs(static_cast<int>(chroma_of(other)) - static_cast<int>(chroma_of(own)));
}

std::optional<Layout> nearest(const VideoFormat& format, Layout own, GstCaps* allowed) {
  std::optional<Layout> best;
  for (int i = 0; i <= static_cast<int>(kLastLayout); i++) {
    const auto layout = static_cast<Layout>(i);
    if (!best || distance(own, layout) < distance(own, *best)) {
      const GstVideoInfo info = info_of(format, layout);
      if (gst_caps_can_intersect(CapsPtr(gst_video_info_to_caps(&info)).get(), allowed)) {
        best = layout;
      }
    }
  }
  return best;
}

Layout planar(Layout layout) {
  constexpr std::array kByChroma = {Layout::kGray8, Layout::kI420, Layout::kY42b, Layout::kY444};
  return kByChroma[static_cast<size_t>(chroma_of(layout))];
}

}  // namespace

GstVideoInfo choose_output(const VideoFormat& format, GstCaps* peer_caps) {
  Layout own = format.layout;
  // A converter takes anything, but lists first what it can pass on. RGB would be wasted on one
  // that makes Y'CbCr again.
  if (is_rgb(own) && gst_caps_get_size(peer_caps) > 0) {
    const auto first = nearest(format, own, CapsPtr(gst_caps_copy_nth(peer_caps, 0)).get());
    own = first && is_rgb(*first) ? *first : planar(own);
  }
  return info_of(format, nearest(format, own, peer_caps).value_or(own));
}

Layout layout_to_decode(const VideoFormat& format, Layout output) {
  if (chroma_of(output) == chroma_of(format.layout)) {
    return output;
  }
  return is_rgb(output) || is_rgb(format.layout) ? planar(format.layout) : format.layout;
}

GstVideoInfo info_of(const VideoFormat& format, Layout layout) {
  GstVideoInfo usual;
  gst_video_info_set_format(&usual, to_gst(layout), format.width, format.height);
  GstVideoInfo info = usual;
  describe(format, info);
  if (is_rgb(layout)) {
    info.colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;
  }
  if (is_rgb(layout) || (layout == Layout::kGray8) != (format.layout == Layout::kGray8)) {
    info.colorimetry.matrix = usual.colorimetry.matrix;
  }
  if (is_rgb(layout) || chroma_of(layout) != chroma_of(format.layout)) {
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

void Conversion::run(const VideoFormat& format, const GstVideoInfo& from, GstBuffer* source,
                     const GstVideoInfo& to, GstBuffer* destination) {
  const MappedFrame in(from, source, GST_MAP_READ);
  MappedFrame out(to, destination, GST_MAP_WRITE);
  // GStreamer's converter is further off than rounding.
  if (GST_VIDEO_INFO_IS_RGB(&to) && GST_VIDEO_INFO_FORMAT(&from) == to_gst(planar(format.layout))) {
    return convert_to_rgb(format, picture_of<const uint8_t>(in.get()),
                          picture_of<uint8_t>(out.get()));
  }
  GstVideoFrame input = *in.get();
  GstVideoFrame output = *out.get();
  // The converter fails on fields that have no line of chroma.
  if (from.height < 4) {
    for (GstVideoFrame* frame : {&input, &output}) {
      frame->info.interlace_mode = GST_VIDEO_INTERLACE_MODE_PROGRESSIVE;
      frame->flags = GST_VIDEO_FRAME_FLAG_NONE;
    }
  }
  if (!converter_ || !gst_video_info_is_equal(&input.info, &from_) ||
      !gst_video_info_is_equal(&output.info, &to_)) {
    from_ = input.info;
    to_ = output.info;
    converter_.reset(gst_video_converter_new(&from_, &to_, nullptr));
  }
  if (!converter_) {
    throw std::runtime_error("cannot convert to the pixel format that downstream takes");
  }
  gst_video_converter_frame(converter_.get(), &input, &output);
}

}  // namespace dct3d
