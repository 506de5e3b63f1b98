// The decoder's side of negotiation: the layout of its pictures, and the memory for them.
#pragma once

#include <optional>

#include "elements/codec/allocation.h"
#include "elements/codec/output_format.h"
#include "elements/codec/picture_memory.h"

namespace dct3d {

/// Needs the decoder's stream lock.
class DecoderOutput {
 public:
  explicit DecoderOutput(GstVideoDecoder* element) : element_(element) {}

  void set_upstream(const GstVideoInfo& info);
  bool has_upstream() const { return upstream_.has_value(); }
  /// Has the layout chosen again, for the next picture.
  void reconsider() { stale_ = true; }
  /// Edits downstream's answer to an allocation query.
  void edit(GstQuery* allocation);

  /// Gives a buffer to render into, and its layout. It is downstream's, unless that takes no layout
  /// that the decoder writes.
  GstFlowReturn acquire(const VideoFormat& format, BufferPtr& picture, GstVideoInfo& info);
  /// The same, if that can be done without a word to downstream.
  bool try_acquire(const VideoFormat& format, BufferPtr& picture, GstVideoInfo& info);

  /// Converts such a picture, if it is not in the layout that downstream takes by now.
  GstFlowReturn adapt(const VideoFormat& format, const GstVideoInfo& info, BufferPtr& picture);

  const Stamps& stamps() const { return stamps_; }
  void forget_stamps() { stamps_ = {}; }

 private:
  GstFlowReturn negotiate(const VideoFormat& format);
  BufferPtr acquire_downstreams();

  GstVideoDecoder* element_;
  std::optional<GstVideoInfo> upstream_;
  std::optional<VideoFormat> format_;  ///< What `info_` was chosen for.
  bool stale_ = false;
  GstVideoInfo info_{};

  bool may_borrow_ = true;  ///< Until downstream's allocator runs out.
  bool borrows_ = false;
  PoolPtr unconverted_;
  Conversion conversion_;
  Stamps stamps_;
};

}  // namespace dct3d
