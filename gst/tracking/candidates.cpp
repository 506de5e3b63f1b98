// Objects that have been detected too little to be reported.
#include "tracking/candidates.h"

#include <algorithm>

#include "tracking/assignment.h"

namespace dct3d::tracking {
namespace {

constexpr unsigned kFramesToConfirm = 3;
constexpr float kMaxSurprise = 4;

}  // namespace

std::vector<Candidates::Confirmed> Candidates::update(std::span<const Detection> detections,
                                                      const Detector& detector) {
  std::vector<Pairing> possible;
  for (size_t c = 0; c < candidates_.size(); ++c) {
    Trajectory& trajectory = candidates_[c].trajectory;
    trajectory.predict();
    for (size_t d = 0; d < detections.size(); ++d) {
      if (const float gain = kMaxSurprise - trajectory.surprise(detections[d].box); gain > 0) {
        possible.push_back({c, d, gain});
      }
    }
  }
  if (!detector.has_looked()) {
    return {};
  }

  std::vector<Candidate> next;
  for (const Detection& detection : detections) {
    next.push_back({Trajectory(detection.box)});
  }
  for (const Pairing& pairing : best_pairings(possible)) {
    next[pairing.right] = candidates_[pairing.left];
    next[pairing.right].trajectory.correct(detections[pairing.right].box);
  }

  // A detection stands for all the frames up to the next, so a slow detector is believed at once.
  const unsigned frames = std::min(detector.period().value_or(kFramesToConfirm), kFramesToConfirm);
  std::vector<Confirmed> confirmed;
  candidates_.clear();
  for (size_t d = 0; d < detections.size(); ++d) {
    next[d].evidence += detections[d].weight * frames;
    if (next[d].evidence >= kFramesToConfirm && detections[d].weight > 0) {
      confirmed.push_back({&detections[d], next[d].trajectory});
    } else {
      candidates_.push_back(next[d]);
    }
  }
  return confirmed;
}

}  // namespace dct3d::tracking
