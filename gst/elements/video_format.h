// Translates between GStreamer's descriptions of video and the codec's.
#pragma once

#include <gst/video/video.h>

#include <algorithm>

#include "codec/format/format.h"
#include "codec/format/picture.h"

/// In the order of dct3d::Layout.
#define DCT3D_RAW_CAPS                                                          \
  "video/x-raw, "                                                               \
  "format = (string) { I420, YV12, NV12, NV21, Y42B, YUY2, UYVY, Y444, GRAY8, " \
  "BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, BGR, RGB }, "                \
  "width = (int) [ 1, 16384 ], height = (int) [ 1, 16384 ], "                   \
  "framerate = (fraction) [ 0/1, MAX ]"

namespace dct3d {

GstVideoFormat to_gst(Layout layout);

/// Throws if the pixel format is none of DCT3D_RAW_CAPS.
Layout layout_of(GstVideoFormat format);

/// Puts back a Y'CbCr matrix that caps name for RGB, which GStreamer drops. Such caps come from a
/// videoconvert that was asked for a colorimetry and had no need to convert: the samples have the
/// full range, and the caps say how they are to be coded.
void restore_matrix(const GstCaps* caps, GstVideoInfo& info);

/// How such video is coded. Also throws if the fields of a frame come apart.
///
/// RGB gets the matrix and range that videoconvert would give it, unless it names its own. It
/// becomes 4:4:4, or I420 if it is progressive and `subsample_rgb` is set.
VideoFormat format_of(const GstVideoInfo& info, bool subsample_rgb);

/// Sets everything but the size and the pixel format. Numbers that GStreamer does not know become
/// its "unknown".
void describe(const VideoFormat& format, GstVideoInfo& info);

/// A frame's FrameInfo::flags, and back.
uint8_t field_flags(GstBuffer* buffer);
void set_field_flags(GstBuffer* buffer, uint8_t flags);

/// A meta that the base classes would drop, though it is as true of a frame after coding.
inline bool is_capture_time(const GstMeta* meta) {
  return meta->info->api == GST_REFERENCE_TIMESTAMP_META_API_TYPE;
}

template <class Byte>
Picture<Byte> picture_of(const GstVideoFrame* frame) {
  Picture<Byte> picture;
  for (guint c = 0; c < std::min(GST_VIDEO_FRAME_N_COMPONENTS(frame), 3U); c++) {
    picture[c] = {GST_VIDEO_FRAME_COMP_DATA(frame, c), GST_VIDEO_FRAME_COMP_STRIDE(frame, c),
                  GST_VIDEO_FRAME_COMP_PSTRIDE(frame, c)};
  }
  const GstVideoColorimetry& colours = frame->info.colorimetry;
  picture.rgb = {.fourth_first = GST_VIDEO_FRAME_COMP_POFFSET(frame, 1) == 2,
                 .limited = colours.range == GST_VIDEO_COLOR_RANGE_16_235 &&
                            colours.matrix == GST_VIDEO_COLOR_MATRIX_RGB};
  return picture;
}

}  // namespace dct3d
