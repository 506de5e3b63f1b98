// Negotiates when it has to, and falls back on our own memory when downstream's runs out.
#include "elements/codec/decoder_output.h"

#include "elements/video_format.h"

namespace dct3d {

void DecoderOutput::set_upstream(const GstVideoInfo& info) {
  upstream_ = info;
  reconsider();
}

void DecoderOutput::edit(GstQuery* allocation) {
  borrows_ = fit_for_groups(allocation, may_borrow_);
  forget_stamps();
}

/// The group header describes the video, because containers lose or garble parts of that.
GstFlowReturn DecoderOutput::negotiate(const VideoFormat& format) {
  GstPad* pad = GST_VIDEO_DECODER_SRC_PAD(element_);
  if (format_ == format && !stale_ && !gst_pad_needs_reconfigure(pad)) {
    return GST_FLOW_OK;
  }
  gst_pad_check_reconfigure(pad);
  may_borrow_ |= std::exchange(format_, std::nullopt) != format;
  unconverted_.reset();
  info_ = choose_output(format, CapsPtr(gst_pad_peer_query_caps(pad, nullptr)).get());
  GstVideoCodecState reference = {.info = info_};
  GstVideoCodecState* output = gst_video_decoder_set_output_state(
      element_, GST_VIDEO_INFO_FORMAT(&info_), format.width, format.height, &reference);
  output->info = info_;
  add_upstream_fields(*upstream_, output->info);
  output->caps = gst_video_info_to_caps(&output->info);
  // A refused caps event only shows at the next push, when a group has been allocated and decoded.
  const bool accepted = gst_pad_peer_query_accept_caps(pad, output->caps);
  gst_video_codec_state_unref(output);
  if (!accepted || !gst_video_decoder_negotiate(element_)) {
    gst_pad_mark_reconfigure(pad);
    return GST_PAD_IS_FLUSHING(pad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }
  format_ = format;
  stale_ = false;
  return GST_FLOW_OK;
}

/// Gives none if downstream's allocator has run out. Its sink would wait for ever for room to copy
/// into, because the pool keeps all that there is; so the next negotiation leaves it that room.
BufferPtr DecoderOutput::acquire_downstreams() {
  const ObjectPtr<GstBufferPool> pool(gst_video_decoder_get_buffer_pool(element_));
  BufferPtr buffer = acquire_buffer(pool.get(), info_.size);
  if (borrows_ && is_system_memory(buffer.get())) {
    may_borrow_ = false;
    reconsider();
    return nullptr;
  }
  return buffer;
}

bool DecoderOutput::try_acquire(const VideoFormat& format, BufferPtr& picture, GstVideoInfo& info) {
  if (format_ != format) {
    return false;
  }
  const Layout output = layout_of(GST_VIDEO_INFO_FORMAT(&info_));
  const Layout decoded = layout_to_decode(format, output);
  const bool direct = decoded == output;
  info = direct ? info_ : info_of(format, decoded);
  if (!direct && !unconverted_) {
    unconverted_ = new_picture_pool(info.size);
  }
  picture = direct ? acquire_downstreams() : acquire_buffer(unconverted_.get(), info.size);
  return picture != nullptr;
}

GstFlowReturn DecoderOutput::acquire(const VideoFormat& format, BufferPtr& picture,
                                     GstVideoInfo& info) {
  while (true) {
    const GstFlowReturn result = negotiate(format);
    if (result != GST_FLOW_OK || try_acquire(format, picture, info)) {
      return result;
    }
  }
}

GstFlowReturn DecoderOutput::adapt(const VideoFormat& format, const GstVideoInfo& info,
                                   BufferPtr& picture) {
  while (true) {
    const GstFlowReturn result = negotiate(format);
    if (result != GST_FLOW_OK || info.finfo == info_.finfo) {
      return result;
    }
    if (BufferPtr converted = acquire_downstreams()) {
      conversion_.run(format, info, picture.get(), info_, converted.get());
      picture = std::move(converted);
      return GST_FLOW_OK;
    }
  }
}

}  // namespace dct3d
