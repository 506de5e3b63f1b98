// Predicts a box from its past.
#include "tracking/trajectory.h"

#include <algorithm>
#include <cmath>

namespace dct3d::tracking {
namespace {

/// Standard deviations along one axis, in mean sides and frames.
struct Noise {
  float detector;
  float first_speed;
  float wander;
  float acceleration;
};

constexpr Noise kOfCentre = {
    .detector = 0.07F, .first_speed = 0.3F, .wander = 0.02F, .acceleration = 0.005F};
constexpr Noise kOfSize = {
    .detector = 0.14F, .first_speed = 0.01F, .wander = 0.03F, .acceleration = 0.0005F};
constexpr std::array kNoises = {kOfCentre, kOfCentre, kOfSize, kOfSize};
constexpr float kPixelNoise = 0.05F;

constexpr float squared(float value) { return value * value; }

std::array<float, 4> values_of(const Box& box) {
  return {box.centre().x, box.centre().y, box.width, box.height};
}

}  // namespace

void Trajectory::Axis::predict(float wander, float acceleration) {
  value += speed;
  variance += 2 * covariance + speed_variance + squared(wander);
  covariance += speed_variance;
  speed_variance += squared(acceleration);
}

void Trajectory::Axis::correct(float measured, float noise) {
  // An error of more deviations than this is a jolt, and shows that the prediction was too sure.
  constexpr float kJolt = 3;
  const float error = measured - value;
  variance = std::max(variance, squared(error / kJolt) - squared(noise));
  const float total = variance + squared(noise);
  value += error * variance / total;
  speed += error * covariance / total;
  speed_variance -= squared(covariance) / total;
  covariance *= squared(noise) / total;
  variance *= squared(noise) / total;
}

Trajectory::Trajectory(const Box& box) {
  const float side = std::sqrt(box.area());
  for (size_t i = 0; i < axes_.size(); ++i) {
    axes_[i] = {.value = values_of(box)[i],
                .variance = squared(side * kNoises[i].detector),
                .speed_variance = squared(side * kNoises[i].first_speed)};
  }
}

Box Trajectory::box() const {
  return Box::around({axes_[0].value, axes_[1].value}, std::max(axes_[2].value, 1.F),
                     std::max(axes_[3].value, 1.F));
}

float Trajectory::side() const { return std::sqrt(box().area()); }

void Trajectory::predict() {
  for (size_t i = 0; i < axes_.size(); ++i) {
    const float unit = side() * (i < 2 ? agility_ : std::sqrt(agility_));
    axes_[i].predict(unit * kNoises[i].wander, unit * kNoises[i].acceleration);
  }
}

void Trajectory::correct(const Box& box) {
  // No motion explains so much, so the past says nothing.
  constexpr float kLeap = 6;
  if (surprise(box) > kLeap) {
    const float agility = agility_;
    *this = Trajectory(box);
    agility_ = agility;
    return;
  }
  const float noise = side() * kOfSize.detector;
  correct_centre(box.centre(), side() * kOfCentre.detector);
  axes_[2].correct(box.width, noise);
  axes_[3].correct(box.height, noise);
}

/// The agility rises while errors are larger than the filter expects, and falls while smaller.
void Trajectory::correct_centre(Point centre, float noise) {
  constexpr float kRate = 0.15F;
  constexpr float kMaxExcess = 4;
  constexpr float kMaxAgility = 16;
  const float errors = squared(centre.x - axes_[0].value) / (axes_[0].variance + squared(noise)) +
                       squared(centre.y - axes_[1].value) / (axes_[1].variance + squared(noise));
  const float excess = std::min(std::sqrt(errors) - 1, kMaxExcess);
  agility_ = std::clamp(agility_ * std::exp(kRate * excess), 1.F, kMaxAgility);
  axes_[0].correct(centre.x, noise);
  axes_[1].correct(centre.y, noise);
}

void Trajectory::steer(const Box& box) {
  correct_centre(box.centre(), side() * kPixelNoise);
  axes_[2].value = box.width;
  axes_[3].value = box.height;
}

void Trajectory::place(const Box& box) {
  for (size_t i = 0; i < axes_.size(); ++i) {
    axes_[i].value = values_of(box)[i];
  }
}

float Trajectory::surprise(const Box& box) const {
  float total = 0;
  for (size_t i = 0; i < axes_.size(); ++i) {
    total += squared(values_of(box)[i] - axes_[i].value) /
             (axes_[i].variance + squared(side() * kNoises[i].detector));
  }
  return std::sqrt(total);
}

}  // namespace dct3d::tracking
