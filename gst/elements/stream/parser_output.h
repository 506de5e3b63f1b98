// dct3dparse's source pad: caps from the group headers, under a name that downstream takes.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "elements/handles.h"
#include "elements/stream/group_reader.h"

namespace dct3d {

/// For the streaming thread only.
class ParserOutput {
 public:
  ParserOutput(GstElement* element, GstPad* pad) : element_(element), pad_(pad) {}

  GstElement* element() const { return element_; }
  GstPad* pad() const { return pad_; }
  bool has_format() const { return format_.has_value(); }

  /// Events that must follow the caps wait for the first group.
  bool send(EventPtr event);
  /// Sends a segment of the parser's own making.
  void start_segment(const GstSegment& segment, guint32 seqnum);

  /// Negotiates first if need be. Throws if downstream refuses a change of format.
  GstFlowReturn push(const VideoFormat& format, BufferPtr buffer);
  void mark_discontinuity() { discontinuity_ = true; }

  /// Pushes a buffer for each of the group's frames, or only the first if that is all that is
  /// wanted. `data` holds the header and the slices, and `flags` are set on every buffer.
  GstFlowReturn push_group(const TimedGroup& group, GstBuffer* data, bool first_only = false,
                           guint flags = 0);

  /// Posts a warning, unless `damage` is empty.
  void report_damage(const std::string& damage);

  /// Runs `body`, and turns what it throws into an error message with the fitting code.
  template <class Body>
  GstFlowReturn guard(Body&& body) noexcept {
    try {
      return body();
    } catch (const std::exception& error) {
      report_error(error);
      return GST_FLOW_ERROR;
    }
  }

 private:
  void negotiate(const VideoFormat& format);
  void send_waiting();
  void report_error(const std::exception& error);

  GstElement* element_;
  GstPad* pad_;
  std::optional<VideoFormat> format_;
  std::vector<EventPtr> waiting_;
  bool discontinuity_ = true;
  uint64_t warnings_ = 0;
};

}  // namespace dct3d
