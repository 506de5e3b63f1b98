// Fits the decoder's output to what downstream takes.
#pragma once

#include <gst/video/video.h>

#include "codec/format.h"
#include "elements/handles.h"

namespace dct3d {

/// The stream's own layout if `peer_caps` allow it, else another of its chroma format, which the
/// decoder writes as cheaply, else any that they allow.
Layout choose_layout(Layout own, GstCaps* peer_caps);

GstVideoInfo info_of(const VideoFormat& format, Layout layout);

/// Removes the pools that have a cap, which leaves the base class to make one. A group is decoded
/// into eight buffers at once, and reverse playback holds a whole key interval.
void drop_capped_pools(GstQuery* allocation);

/// For a downstream that takes no layout of the stream's chroma format.
class Conversion {
 public:
  void run(const GstVideoInfo& from, GstBuffer* source, const GstVideoInfo& to,
           GstBuffer* destination);

 private:
  GstVideoInfo from_{};
  GstVideoInfo to_{};
  Handle<GstVideoConverter, gst_video_converter_free> converter_;
};

}  // namespace dct3d
