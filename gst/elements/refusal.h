// What downstream answered to a push whose result could not go back upstream.
#pragma once

#include <gst/gst.h>

#include <algorithm>
#include <utility>

namespace dct3d {

/// Upstream stops, and posts an error, only for the results of its own buffers. So one from an
/// event, a query or another thread waits here for the next buffer, which may never come.
class Refusal {
 public:
  explicit Refusal(gpointer element) : element_(GST_ELEMENT(element)) {}

  /// Posts a failure at once. An unlinked pad is not one yet: a tee goes on without it.
  void keep(GstFlowReturn result) {
    if (kept_ >= GST_FLOW_EOS && result < GST_FLOW_EOS) {
      post(result);
    }
    kept_ = std::min(kept_, result);
  }

  /// The result for a buffer from upstream, given that of its own pushes.
  GstFlowReturn answer(GstFlowReturn own) {
    const GstFlowReturn result = std::min(std::exchange(kept_, GST_FLOW_OK), own);
    told_unlinked_ |= result == GST_FLOW_NOT_LINKED;
    return result;
  }

  /// For a flush, or a new segment or stream: downstream's end of the last one no longer counts.
  void resume() {
    if (kept_ == GST_FLOW_EOS || kept_ == GST_FLOW_FLUSHING) {
      kept_ = GST_FLOW_OK;
    }
  }

  /// For the end of the stream, after which upstream cannot be told of an unlinked pad.
  void end() {
    if (kept_ == GST_FLOW_NOT_LINKED && !std::exchange(told_unlinked_, true)) {
      post(kept_);
    }
  }

 private:
  void post(GstFlowReturn result) const {
    gst_element_message_full_with_details(
        element_, GST_MESSAGE_ERROR, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED,
        g_strdup_printf("Downstream did not take the video: %s", gst_flow_get_name(result)),
        nullptr, __FILE__, GST_FUNCTION, __LINE__,
        gst_structure_new("details", "flow-return", G_TYPE_INT, result, nullptr));
  }

  GstElement* element_;
  GstFlowReturn kept_ = GST_FLOW_OK;  ///< The worst, which is the lowest.
  bool told_unlinked_ = false;
};

}  // namespace dct3d
