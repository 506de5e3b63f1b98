// Follows the chain of groups from each key group, and times their frames.
#include "elements/rtp/playout.h"

namespace dct3d::rtp {
namespace {

constexpr uint64_t kSecond = 1'000'000'000;

/// Far enough apart for a muxer's time scale to tell.
constexpr uint64_t kLeastSpacing = kSecond / 1000;

/// Clocks subtract times as signed numbers, so larger ones are as good as none.
constexpr bool is_time(uint64_t time) { return time <= INT64_MAX; }

constexpr uint64_t sum(uint64_t a, uint64_t b) {
  return is_time(a) && is_time(b) && is_time(a + b) ? a + b : kNoTime;
}

/// A small step back is jitter, which later frames make up for.
uint64_t time_of_next(uint64_t time, const FrameInfo& frame, const FrameInfo& next) {
  if (next.time == kNoTime || frame.time == kNoTime) {
    return sum(time, frame.duration);
  }
  if (next.time >= frame.time) {
    return sum(time, next.time - frame.time);
  }
  const uint64_t back = frame.time - next.time;
  return back < kSecond && back <= time && is_time(time) ? time - back : sum(time, frame.duration);
}

}  // namespace

KeyGate::Verdict KeyGate::judge(const ReceivedGroup& group, bool strict) {
  const GroupHeader& header = group.header;
  const auto missed = static_cast<int32_t>(header.number - next_number_);
  const bool restarted = group.source != source_ || missed < 0;
  const bool follows = open_ && !restarted && (missed == 0 || !strict);
  const bool can_start = header.starts_round() || (header.refresh.count > 0 && !strict);
  open_ = (follows || can_start) && (group.whole || !strict);
  if (header.starts_round()) {
    hidden_ = strict && !header.key && !follows;
  }
  source_ = group.source;
  next_number_ = header.number + 1;
  const bool sound = group.whole && (header.key || (follows && missed == 0));
  return {.pass = open_, .opens = !follows, .hidden = hidden_ && strict, .wants_key = !sound};
}

uint64_t time_of_frame(const GroupHeader& header, size_t index, uint64_t first) {
  uint64_t time = sum(first, 0);
  for (size_t t = 0; t < index; t++) {
    time = time_of_next(time, header.frames[t], header.frames[t + 1]);
  }
  return time;
}

std::vector<FrameInfo> FrameTimer::place(const ReceivedGroup& group) {
  const auto& sent = group.header.frames;
  std::vector<FrameInfo> frames(group.header.frame_count);
  for (size_t t = 0; t < frames.size(); t++) {
    const uint64_t time = time_of_frame(group.header, t, group.time);
    // Jitter can put a group's start before the last frames of the one before.
    const bool overlaps = time <= last_time_ && is_time(last_time_) && last_time_ - time < kSecond;
    last_time_ = overlaps ? sum(last_time_, kLeastSpacing) : time;
    frames[t] = {last_time_, sum(sent[t].duration, 0), sent[t].flags};
  }
  return frames;
}

uint64_t end_of(const FrameInfo& frame) {
  return frame.duration == kNoTime ? frame.time : sum(frame.time, frame.duration);
}

}  // namespace dct3d::rtp
