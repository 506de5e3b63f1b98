// The names under which a dct3d stream travels.
#pragma once

#include "elements/handles.h"

/// The fourcc "dct3" as a number.
#define DCT3D_FOURCC "863265636"

/// One buffer for each frame, as codec/header.h describes.
#define DCT3D_CAPS "video/x-dct3d, parsed = (boolean) true"

/// What mp4mux and qtmux take from a codec that they do not know.
#define DCT3D_MUXER_CAPS                            \
  "video/x-mp4-part, format = (uint) " DCT3D_FOURCC \
  "; "                                              \
  "video/x-qt-part, format = (uint) " DCT3D_FOURCC

/// What qtdemux and matroskademux call it.
#define DCT3D_DEMUXER_CAPS "video/x-gst-fourcc-dct3; video/x-unknown, fourcc = (string) dct3"

namespace dct3d {

/// The first of a source pad's names for the stream that downstream takes.
inline CapsPtr choose_name(GstPad* pad) {
  const CapsPtr ours(gst_pad_get_pad_template_caps(pad));
  const CapsPtr theirs(gst_pad_peer_query_caps(pad, nullptr));
  for (guint i = 0; i < gst_caps_get_size(ours.get()); i++) {
    CapsPtr name(gst_caps_copy_nth(ours.get(), i));
    if (gst_caps_can_intersect(name.get(), theirs.get())) {
      return name;
    }
  }
  return CapsPtr(gst_caps_copy_nth(ours.get(), 0));
}

}  // namespace dct3d
