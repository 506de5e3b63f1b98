// dct3dparse on a bare stream that is pushed to it, in pieces of any size.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "elements/stream/key_index.h"
#include "elements/stream/parser_output.h"
#include "elements/stream/seek.h"

namespace dct3d {

/// If upstream can seek in bytes, a seek goes to the last key group known to precede its target,
/// and reads on from there.
class PipeInput {
 public:
  PipeInput(GstPad* sink, ParserOutput& output);

  GstFlowReturn chain(GstBuffer* buffer);
  /// Takes any serialised event but the caps.
  bool event(EventPtr event);

  /// Takes flushing seeks at a positive rate.
  bool seek(const Seek& seek);
  TimeExtent extent() const;

 private:
  struct Destination {
    Seek seek;
    GstSegment segment;
    Landmark landmark;
  };

  bool upstream_can_seek() const;
  void on_segment(GstEvent* event);
  void restart(Landmark landmark);
  GstFlowReturn drain();
  GstFlowReturn approach(const TimedGroup& group, BufferPtr data);
  GstFlowReturn arrive();
  GstFlowReturn push(const TimedGroup& group, GstBuffer* data);
  GstFlowReturn finish();

  GstPad* sink_;
  ParserOutput& output_;

  // Written under the object lock.
  GstSegment segment_{};
  KeyIndex index_;
  std::optional<Destination> requested_;  ///< Upstream has yet to answer.

  // Under the stream lock.
  PipeWindow window_;
  GroupReader reader_;
  bool running_ = false;  ///< There has been a segment since the last flush.
  bool ended_ = false;    ///< No more is wanted of this segment.
  guint32 seqnum_ = GST_SEQNUM_INVALID;
  std::optional<Destination> granted_;                  ///< Upstream has flushed for it.
  std::optional<Seek> approaching_;                     ///< Its target has yet to be read.
  std::vector<std::pair<TimedGroup, BufferPtr>> held_;  ///< What the decoder will need, until then.
  size_t held_key_ = 0;  ///< The last of those that starts a round before the target.
  size_t held_bytes_ = 0;
};

}  // namespace dct3d
