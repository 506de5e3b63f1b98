// Objects that have been detected too little to be reported.
#pragma once

#include <span>
#include <vector>

#include "tracking/detector.h"
#include "tracking/trajectory.h"

namespace dct3d::tracking {

class Candidates {
 public:
  struct Confirmed {
    const Detection* detection;
    Trajectory trajectory;
  };

  /// Goes on by one frame, with the detections that belong to no track.
  std::vector<Confirmed> update(std::span<const Detection> detections, const Detector& detector);

 private:
  struct Candidate {
    Trajectory trajectory;
    float evidence = 0;  // In frames' worth of confident detections.
  };

  std::vector<Candidate> candidates_;
};

}  // namespace dct3d::tracking
