// Predicts a box from its past.
#pragma once

#include <array>

#include "tracking/box.h"

namespace dct3d::tracking {

/// Kalman filters at constant speed on a box's centre and size. Their noise is in proportion to the
/// box's mean side, so the picture's size does not matter.
class Trajectory {
 public:
  explicit Trajectory(const Box& box);

  Box box() const;

  /// Goes on by one frame.
  void predict();
  /// Takes in a detector's box.
  void correct(const Box& box);
  /// Takes in where the pixels put the centre, and takes over their size.
  void steer(const Box& box);
  /// Moves the box, and learns nothing of its speed.
  void place(const Box& box);

  /// How far `box` is from the prediction, in standard deviations.
  float surprise(const Box& box) const;

 private:
  struct Axis {
    float value;
    float speed = 0;
    float variance;
    float covariance = 0;
    float speed_variance;

    void predict(float wander, float acceleration);
    void correct(float measured, float noise);
  };

  float side() const;
  void correct_centre(Point centre, float noise);

  std::array<Axis, 4> axes_;  // The centre's x and y, the width and the height.
  float agility_ = 1;         // How many times less steadily than a walker it moves.
};

}  // namespace dct3d::tracking
