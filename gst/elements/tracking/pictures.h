// Raw video as the elements that analyse it take it.
#pragma once

#include <gst/video/video.h>

#include <algorithm>

#include "tracking/picture.h"

/// Every component of these has its eight highest bits in one byte.
#define DCT3D_PICTURE_CAPS                                                                      \
  GST_VIDEO_CAPS_MAKE(                                                                          \
      "{ I420, YV12, NV12, NV21, Y42B, NV16, NV61, YUY2, UYVY, YVYU, VYUY, Y444, NV24, AYUV, "  \
      "VUYA, A420, Y41B, P010_10LE, RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR, RGB, BGR, " \
      "GBR, RGBP, BGRP, GRAY8, GRAY16_LE, GRAY16_BE }")

namespace dct3d::tracking {

/// Without a reference of its own, a mapping leaves the buffer writable for the metas.
inline constexpr auto kMapToAnalyse =
    static_cast<GstMapFlags>(GST_MAP_READ | int{GST_VIDEO_FRAME_MAP_FLAG_NO_REF});

inline Picture picture_of(const GstVideoFrame* frame) {
  const GstVideoFormatInfo* format = frame->info.finfo;
  Picture picture{GST_VIDEO_FRAME_WIDTH(frame), GST_VIDEO_FRAME_HEIGHT(frame)};
  picture.space = GST_VIDEO_FORMAT_INFO_IS_GRAY(format)  ? ColourSpace::kGrey
                  : GST_VIDEO_FORMAT_INFO_IS_RGB(format) ? ColourSpace::kRgb
                                                         : ColourSpace::kYuv;
  picture.limited_range = frame->info.colorimetry.range == GST_VIDEO_COLOR_RANGE_16_235;
  const int high_byte = format->bits > 8 && GST_VIDEO_FORMAT_INFO_IS_LE(format) ? 1 : 0;
  for (guint i = 0; i < std::min(format->n_components, 3U); ++i) {
    picture.components[i] = {GST_VIDEO_FRAME_COMP_DATA(frame, i) + high_byte,
                             GST_VIDEO_FRAME_COMP_STRIDE(frame, i), format->pixel_stride[i],
                             static_cast<int>(format->w_sub[i]),
                             static_cast<int>(format->h_sub[i])};
  }
  return picture;
}

/// Boxes count from the corner of the picture that the user sees, so upstream has to crop for real.
inline void refuse_crop_meta(GstQuery* allocation) {
  if (guint index = 0;
      gst_query_find_allocation_meta(allocation, GST_VIDEO_CROP_META_API_TYPE, &index)) {
    gst_query_remove_nth_allocation_meta(allocation, index);
  }
}

}  // namespace dct3d::tracking
