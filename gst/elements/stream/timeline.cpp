// Turns the times in headers, which may be absent, late or false, into times to play by.
#include "elements/stream/timeline.h"

#include <algorithm>

namespace dct3d {
namespace {

constexpr uint64_t kSecond = 1'000'000'000;
constexpr uint64_t kUsualDuration = kSecond / 25;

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
         (header.number > *last_number_ && (follows_damage || !header.key));
}

GroupTimes Timeline::place(const GroupHeader& header, bool follows_damage) {
  if (!continues(header, follows_damage)) {
    last_recorded_ = kNoTime;
  }
  last_number_ = header.number;

  GroupTimes times;
  for (size_t t = 0; t < header.frame_count; t++) {
    const FrameInfo& frame = header.frames[t];
    const bool spaced = frame.time != kNoTime && frame.time > last_recorded_ &&
                        is_step(frame.time - last_recorded_);
    const uint64_t step = spaced ? frame.time - last_recorded_ : last_.duration;
    times[t] = last_ = {std::min(std::min(last_.start, kMaxTime) + step, kMaxTime),
                        duration_of(frame, header.format.frame_rate)};
    last_recorded_ = frame.time;
  }
  return times;
}

}  // namespace dct3d
