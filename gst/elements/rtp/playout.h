// Decides which received groups go to the decoder, and when their frames are shown.
#pragma once

#include <optional>
#include <vector>

#include "elements/rtp/reassembler.h"

namespace dct3d::rtp {

/// Holds groups back until one comes that decoding can start from.
class KeyGate {
 public:
  struct Verdict {
    bool pass;
    bool opens;      ///< Decoding starts here.
    bool hidden;     ///< To be decoded and not shown, because the picture is not whole yet.
    bool wants_key;  ///< The pictures are missing or wrong, and a key group would end that at once.
  };

  /// If `strict`, any loss shuts the gate until a whole key group or round of refreshing.
  Verdict judge(const ReceivedGroup& group, bool strict);

 private:
  bool open_ = false;
  bool hidden_ = false;
  uint32_t source_ = 0;
  uint32_t next_number_ = 0;
};

/// By any clock, given the time of the group's first frame: the others keep their distances.
uint64_t time_of_frame(const GroupHeader& header, size_t index, uint64_t first);

/// Moves frames from the sender's timeline to the receiver's.
class FrameTimer {
 public:
  /// The first frame is at the time of the group's packets, and none is before the one it follows.
  std::vector<FrameInfo> place(const ReceivedGroup& group);

 private:
  uint64_t last_time_ = kNoTime;
};

/// Where a frame ends, or starts if it has no duration.
uint64_t end_of(const FrameInfo& frame);

}  // namespace dct3d::rtp
