// Turns the times in headers, which may be absent, late or false, into times to play by.
#include "elements/stream/timeline.h"

#include <algorithm>

namespace dct3d {
namespace {

constexpr uint64_t kSecond = 1'000'000'000;
constexpr uint64_t kUsualDuration = kSecond / 25;

/// A clock that is further behind than this has been set back, or has stopped.
constexpr uint64_t kMaxDelay = kSecond;
/// Far enough apart for a muxer's time scale to tell.
constexpr uint64_t kLeastStep = kSecond / 1000;

// Together these keep every time within GStreamer's signed 64 bits.
constexpr uint64_t kMaxStep = kSecond * 3600 * 24 * 365;
constexpr uint64_t kMaxTime = uint64_t{1} << 62;

bool is_step(uint64_t time) { return time > 0 && time <= kMaxStep; }

uint64_t duration_of(const FrameInfo& frame, Ratio rate) {
  if (is_step(frame.duration)) {
    return frame.duration;
  }
  const uint64_t nominal = rate.numerator > 0 ? kSecond * rate.denominator / rate.numerator : 0;
  return is_step(nominal) ? nominal : kUsualDuration;
}

}  // namespace

bool Timeline::continues(const GroupHeader& header, bool follows_damage) const {
  if (!last_number_) {
    return false;
  }
  // Lost groups leave a gap. Numbers that skip cleanly to a key group are a join of two pieces.
  return header.number == *last_number_ + 1 ||
         (header.number > *last_number_ && (follows_damage || !header.starts_round()));
}

/// The start and the delay of the frame after the last.
FrameTime Timeline::follow(uint64_t recorded) const {
  const auto after = [&](uint64_t step, uint64_t delay) {
    return FrameTime{.start = std::min(std::min(last_.start, kMaxTime) + step, kMaxTime),
                     .delay = delay};
  };
  if (last_.duration == 0) {
    return after(0, last_.delay);
  }
  if (recorded > INT64_MAX || last_recorded_ > INT64_MAX) {
    return after(last_.duration, 0);
  }
  const uint64_t reached = last_recorded_ + last_.delay;
  if (recorded > reached) {
    return after(is_step(recorded - reached) ? recorded - reached : last_.duration, 0);
  }
  const uint64_t behind = reached - recorded;
  // A source that sets no times may leave them all at zero.
  if (recorded == last_recorded_ && (recorded == 0 || behind >= kMaxDelay)) {
    return after(last_.duration, std::min(behind + last_.duration, kMaxDelay));
  }
  const uint64_t step = std::min(kLeastStep, last_.duration / 2 + 1);
  return behind < kMaxDelay ? after(step, behind + step) : after(last_.duration, 0);
}

GroupTimes Timeline::place(const GroupHeader& header, bool follows_damage) {
  if (!continues(header, follows_damage)) {
    last_recorded_ = kNoTime;
  }
  last_number_ = header.number;

  GroupTimes times;
  for (size_t t = 0; t < header.frame_count; t++) {
    const FrameInfo& frame = header.frames[t];
    last_ = follow(frame.time);
    last_.duration = duration_of(frame, header.format.frame_rate);
    times[t] = last_;
    last_recorded_ = frame.time;
  }
  return times;
}

}  // namespace dct3d
