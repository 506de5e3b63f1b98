// The names under which a dct3d stream travels.
#pragma once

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
