// Follows a target's size, aspect ratio and angle.
#pragma once

#include <optional>

#include "tracking/pose_template.h"

namespace dct3d::tracking {

class Aligner {
 public:
  Aligner(const Picture& picture, const Pose& pose);

  /// `pose` is centred on the target. Returns it closer to the target's, and learns from that.
  Pose adapt(const Picture& picture, const Pose& pose);

 private:
  PoseChange measure(const Picture& picture, const Pose& pose);
  PoseChange steadied(PoseChange change, const Pose& pose) const;

  PoseTemplate first_;
  PoseTemplate recent_;
  float first_aspect_;
  float usual_size_;
  std::optional<float> usual_match_;
};

}  // namespace dct3d::tracking
