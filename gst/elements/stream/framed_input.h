// dct3dparse on input that has one buffer for each frame already, as from a demuxer.
#pragma once

#include <atomic>
#include <optional>

#include "elements/stream/parser_output.h"

namespace dct3d {

/// Passes buffers on with their bytes, metas and times, and fills in what the container lost.
/// Upstream does the seeking.
class FramedInput {
 public:
  explicit FramedInput(ParserOutput& output) : output_(output) {}

  GstFlowReturn chain(BufferPtr buffer);
  /// Takes any serialised event but the caps.
  bool event(EventPtr event);

  /// What to send upstream in place of a seek. Any thread may call it.
  EventPtr adapt_seek(EventPtr event) const;

 private:
  struct Frame {
    bool key = false;
    std::optional<size_t> index;  ///< In the current group, unless the frame is not of it.
  };

  Frame identify(Bytes bytes);
  void fill_times(GstBuffer* buffer, const Frame& frame);

  ParserOutput& output_;
  std::optional<GroupHeader> header_;
  Timeline timeline_;
  GroupTimes recorded_{};                  ///< The current group, on `timeline_`.
  std::optional<uint64_t> last_recorded_;  ///< The last frame, on `timeline_`.
  FrameTime last_;                         ///< The last frame, as it was sent.
  uint64_t stop_ = GST_CLOCK_TIME_NONE;    ///< Of a segment that plays forwards.
  bool past_stop_ = false;                 ///< The current group starts after that.
  std::string first_damage_;
  std::atomic<bool> has_refresh_ = false;
};

}  // namespace dct3d
