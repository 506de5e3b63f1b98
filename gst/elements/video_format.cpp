// Translates between GStreamer's descriptions of video and the codec's.
#include "elements/video_format.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

#include "codec/format/header.h"

namespace dct3d {
namespace {

constexpr std::array kFormats = {
    GST_VIDEO_FORMAT_I420,  GST_VIDEO_FORMAT_YV12, GST_VIDEO_FORMAT_NV12, GST_VIDEO_FORMAT_NV21,
    GST_VIDEO_FORMAT_Y42B,  GST_VIDEO_FORMAT_YUY2, GST_VIDEO_FORMAT_UYVY, GST_VIDEO_FORMAT_Y444,
    GST_VIDEO_FORMAT_GRAY8, GST_VIDEO_FORMAT_BGRx, GST_VIDEO_FORMAT_RGBx, GST_VIDEO_FORMAT_xRGB,
    GST_VIDEO_FORMAT_xBGR,  GST_VIDEO_FORMAT_BGRA, GST_VIDEO_FORMAT_RGBA, GST_VIDEO_FORMAT_ARGB,
    GST_VIDEO_FORMAT_ABGR,  GST_VIDEO_FORMAT_BGR,  GST_VIDEO_FORMAT_RGB,
};

constexpr std::pair<FrameInfo::Flag, GstVideoBufferFlags> kFieldFlags[] = {
    {FrameInfo::kInterlaced, GST_VIDEO_BUFFER_FLAG_INTERLACED},
    {FrameInfo::kTopFieldFirst, GST_VIDEO_BUFFER_FLAG_TFF},
    {FrameInfo::kRepeatField, GST_VIDEO_BUFFER_FLAG_RFF},
    {FrameInfo::kOneField, GST_VIDEO_BUFFER_FLAG_ONEFIELD},
};

template <class Enum>
void assign(Enum& field, uint8_t value, int last) {
  field = static_cast<Enum>(value <= last ? value : 0);
}

}  // namespace

GstVideoFormat to_gst(Layout layout) { return kFormats.at(static_cast<size_t>(layout)); }

Layout layout_of(GstVideoFormat format) {
  const auto* found = std::ranges::find(kFormats, format);
  if (found == kFormats.end()) {
    throw std::invalid_argument(std::string("cannot code ") + gst_video_format_to_string(format));
  }
  return static_cast<Layout>(found - kFormats.begin());
}

void restore_matrix(const GstCaps* caps, GstVideoInfo& info) {
  const gchar* text = gst_structure_get_string(gst_caps_get_structure(caps, 0), "colorimetry");
  GstVideoColorimetry named{};
  if (GST_VIDEO_INFO_IS_RGB(&info) && text && gst_video_colorimetry_from_string(&named, text) &&
      named.matrix > GST_VIDEO_COLOR_MATRIX_RGB) {
    info.colorimetry = named;
  }
}

VideoFormat format_of(const GstVideoInfo& info, bool subsample_rgb) {
  if (info.interlace_mode > GST_VIDEO_INTERLACE_MODE_MIXED) {
    throw std::invalid_argument(std::string("cannot code interlace-mode=") +
                                gst_video_interlace_mode_to_string(info.interlace_mode) +
                                ": both fields have to be in one picture");
  }
  const bool square = info.par_n <= 0 || info.par_d <= 0;
  VideoFormat format = {
      .width = info.width,
      .height = info.height,
      .layout = layout_of(GST_VIDEO_INFO_FORMAT(&info)),
      .range = static_cast<uint8_t>(info.colorimetry.range),
      .matrix = static_cast<uint8_t>(info.colorimetry.matrix),
      .transfer = static_cast<uint8_t>(info.colorimetry.transfer),
      .primaries = static_cast<uint8_t>(info.colorimetry.primaries),
      .chroma_site = static_cast<uint8_t>(info.chroma_site),
      .interlace_mode = static_cast<uint8_t>(info.interlace_mode),
      .field_order = static_cast<uint8_t>(GST_VIDEO_INFO_FIELD_ORDER(&info)),
      .pixel_aspect = square ? Ratio{1, 1} : Ratio{info.par_n, info.par_d},
      .frame_rate =
          info.fps_n > 0 && !GST_VIDEO_INFO_FLAG_IS_SET(&info, GST_VIDEO_FLAG_VARIABLE_FPS)
              ? Ratio{info.fps_n, info.fps_d}
              : Ratio{},
  };
  if (is_rgb(format.layout)) {
    if (info.colorimetry.matrix <= GST_VIDEO_COLOR_MATRIX_RGB) {
      GstVideoInfo usual;
      gst_video_info_set_format(&usual, GST_VIDEO_FORMAT_Y444, info.width, info.height);
      format.range = usual.colorimetry.range;
      format.matrix = usual.colorimetry.matrix;
    }
    format.chroma_site = GST_VIDEO_CHROMA_SITE_UNKNOWN;
    if (subsample_rgb && !GST_VIDEO_INFO_IS_INTERLACED(&info)) {
      format.layout = Layout::kI420;
      format.chroma_site = GST_VIDEO_CHROMA_SITE_JPEG;
    }
  }
  return format;
}

void describe(const VideoFormat& format, GstVideoInfo& info) {
  assign(info.colorimetry.range, format.range, GST_VIDEO_COLOR_RANGE_16_235);
  assign(info.colorimetry.matrix, format.matrix, GST_VIDEO_COLOR_MATRIX_BT2020);
  assign(info.colorimetry.transfer, format.transfer, GST_VIDEO_TRANSFER_BT601);
  assign(info.colorimetry.primaries, format.primaries, GST_VIDEO_COLOR_PRIMARIES_EBU3213);
  assign(info.chroma_site, format.chroma_site, GST_VIDEO_CHROMA_SITE_DV);
  assign(info.interlace_mode, format.interlace_mode, GST_VIDEO_INTERLACE_MODE_MIXED);
  assign(GST_VIDEO_INFO_FIELD_ORDER(&info), format.field_order,
         GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST);
  info.par_n = format.pixel_aspect.numerator;
  info.par_d = format.pixel_aspect.denominator;
  info.fps_n = format.frame_rate.numerator;
  info.fps_d = format.frame_rate.denominator;
}

uint8_t field_flags(GstBuffer* buffer) {
  uint8_t flags = 0;
  for (const auto& [ours, theirs] : kFieldFlags) {
    flags |= GST_BUFFER_FLAG_IS_SET(buffer, theirs) ? ours : 0;
  }
  return flags;
}

void set_field_flags(GstBuffer* buffer, uint8_t flags) {
  for (const auto& [ours, theirs] : kFieldFlags) {
    if (flags & ours) {
      GST_BUFFER_FLAG_SET(buffer, theirs);
    }
  }
}

}  // namespace dct3d
