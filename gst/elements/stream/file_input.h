// dct3dparse in pull mode: plays a bare file, forwards or backwards, from any time.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "elements/stream/key_index.h"
#include "elements/stream/pad_file.h"
#include "elements/stream/parser_output.h"
#include "elements/stream/seek.h"

namespace dct3d {

/// All reading is done in the sink pad's task, so that no seek or query waits for the disk.
class FileInput {
 public:
  FileInput(GstPad* sink, ParserOutput& output);

  /// One turn of the task. Pauses it at the end.
  void step();

  /// Stops the task, and leaves the seek for its next turn. `resume` starts it again.
  bool seek(const Seek& seek, gboolean (*resume)(GstPad*));
  TimeExtent extent() const;

 private:
  void open();
  void begin_segment();
  void snap_to_key(const Seek& seek, GstSegment& segment);
  void read_from(const KeyIndex::Neighbours& keys);
  GstFlowReturn step_back();
  GstFlowReturn play_group();
  void finish(GstFlowReturn flow);
  void set_position(guint64 position);

  GstPad* sink_;
  ParserOutput& output_;
  std::atomic<guint32> last_seek_ = GST_SEQNUM_INVALID;
  GstSegment segment_{};  // Written under both the stream lock and the object lock.

  // The rest is under the stream lock.
  PadFile file_;
  std::optional<KeyIndex> index_;
  std::vector<Seek> seeks_;
  bool segment_due_ = true;
  guint32 seqnum_ = gst_util_seqnum_next();

  // A run is a stretch of groups that is read forwards: a segment, or in reverse a key interval.
  GroupReader reader_;
  Landmark run_start_;   ///< What is read before this is only for the decoder to start from.
  uint64_t run_up_ = 0;  ///< The offset of that.
  uint64_t run_end_ = UINT64_MAX;  ///< An offset.
  bool run_is_empty_ = true;
};

}  // namespace dct3d
