// An input frame that waits for the rest of its group.
#pragma once

#include <optional>

#include "codec/encoder/encoder.h"
#include "elements/handles.h"

namespace dct3d {

using CodecFramePtr = Handle<GstVideoCodecFrame, gst_video_codec_frame_unref>;

/// Keeps upstream's buffer where that cannot starve upstream, and a copy of its pixels otherwise.
class HeldFrame {
 public:
  /// `spare` is where a copy goes. It is allocated when first needed, for the caller to reuse.
  /// There is none for a frame that will not wait.
  HeldFrame(CodecFramePtr frame, const GstVideoInfo& info, BufferPtr* spare);

  GstVideoCodecFrame* frame() const { return frame_.get(); }

  /// Valid until release().
  SourceFrame source(const GstSegment& segment) const;

  CodecFramePtr release() {
    pixels_.reset();
    return std::move(frame_);
  }

 private:
  CodecFramePtr frame_;
  std::optional<MappedFrame> pixels_;
};

}  // namespace dct3d
