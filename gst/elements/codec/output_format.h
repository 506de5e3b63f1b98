// Fits the decoder's output to what downstream takes.
#pragma once

#include <gst/video/video.h>

#include "codec/format/format.h"
#include "elements/handles.h"

namespace dct3d {

/// The video in the stream's own layout if `peer_caps` allow it, else in another of its chroma
/// format, which the decoder writes as cheaply, else in the nearest that they allow.
GstVideoInfo choose_output(const VideoFormat& format, GstCaps* peer_caps);

/// What the decoder writes for that output: the output itself, or what a Conversion starts from.
Layout layout_to_decode(const VideoFormat& format, Layout output);

/// RGB has the full range, and the stream's transfer function and primaries.
GstVideoInfo info_of(const VideoFormat& format, Layout layout);

/// Adds what caps can say and a group header cannot: the stereo layout, and the highest rate of a
/// variable frame rate.
void add_upstream_fields(const GstVideoInfo& upstream, GstVideoInfo& info);

/// For a downstream that takes no layout of the stream's chroma format.
class Conversion {
 public:
  void run(const VideoFormat& format, const GstVideoInfo& from, GstBuffer* source,
           const GstVideoInfo& to, GstBuffer* destination);

 private:
  GstVideoInfo from_{};
  GstVideoInfo to_{};
  Handle<GstVideoConverter, gst_video_converter_free> converter_;
};

}  // namespace dct3d
