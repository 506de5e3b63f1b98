// What upstream's detector says, and what its habits tell about how to take that.
#include "tracking/detector.h"

#include <algorithm>

#include "tracking/model.h"

namespace dct3d::tracking {
namespace {

/// Drops all but the last `count` values, and returns their median.
template <class T>
T median_of_last(std::deque<T>& latest, size_t count) {
  latest.erase(latest.begin(), latest.end() - std::min(count, latest.size()));
  std::vector<T> values(latest.begin(), latest.end());
  const auto middle = values.begin() + values.size() / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace

Detection described(const Picture& picture, Detection detection) {
  // A detector's box often stops a little short of the edge.
  constexpr float kMargin = 1.1F;
  const Box wider = detection.box.scaled(kMargin);
  detection.is_cut = wider.x < 0 || wider.y < 0 || wider.x + wider.width > picture.width ||
                     wider.y + wider.height > picture.height;
  detection.signature = signature_of(picture, detection.box);
  return detection;
}

std::vector<Detection> Detector::read(const Picture& picture,
                                      std::span<const Detection> detections) {
  constexpr float kRepeats = 0.6F;
  std::vector<const Detection*> visible;
  const auto cut = [&](const Detection* one) { return intersection(one->box, picture.bounds()); };
  for (const Detection& detection : detections) {
    if (const Box box = cut(&detection); box.width >= 1 && box.height >= 1) {
      visible.push_back(&detection);
    }
  }
  std::ranges::stable_sort(visible, std::greater(), &Detection::confidence);
  visible.resize(std::min(visible.size(), kMaxDetections));

  std::vector<Detection> kept;
  for (const Detection* detection : visible) {
    const Box box = cut(detection);
    if (std::ranges::none_of(kept, [&](const auto& k) { return overlap(k.box, box) > kRepeats; })) {
      kept.push_back(
          described(picture, {box, detection->label, detection->confidence, detection->is_motion}));
    }
  }
  if (silence_) {
    ++*silence_;
  }
  if (!kept.empty()) {
    learn_period(std::ranges::any_of(kept, &Detection::is_motion));
    weigh(kept);
  }
  return kept;
}

void Detector::learn_period(bool from_motion) {
  constexpr size_t kGaps = 5;
  if (from_motion) {
    period_ = 1;
  } else if (silence_) {
    gaps_.push_back(*silence_);
    period_ = median_of_last(gaps_, kGaps);
  }
  silence_ = 0;
}

/// Some detectors give 0.99 where others give 0.7, so doubt counts against the usual doubt.
void Detector::weigh(std::span<Detection> detections) {
  constexpr size_t kDoubts = 255;
  constexpr float kTolerance = 2;
  constexpr float kAlwaysTolerated = 0.05F;
  // What is detected again and again is believed in the end.
  constexpr float kLeastWeight = 0.125F;
  for (const Detection& detection : detections) {
    if (!detection.is_motion) {
      doubts_.push_back(1 - detection.confidence);
    }
  }
  const float tolerated = std::max(kTolerance * median_of_last(doubts_, kDoubts), kAlwaysTolerated);
  for (Detection& detection : detections) {
    const float ratio = tolerated / std::max(1 - detection.confidence, tolerated);
    detection.weight =
        detection.confidence < kUnsureBelow ? 0 : std::max(ratio * ratio, kLeastWeight);
  }
}

bool Detector::has_looked() const {
  // A detector that runs beside the stream is not punctual.
  return silence_ == 0 || (period_ && silence_ >= 2 * *period_);
}

}  // namespace dct3d::tracking
