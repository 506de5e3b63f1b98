// Follows a target's size, aspect ratio and angle.
#include "tracking/aligner.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tracking/model.h"

namespace dct3d::tracking {
namespace {

float log_size(const Box& box) { return std::log(box.area()) / 2; }
float log_aspect(const Box& box) { return std::log(box.width / box.height); }

}  // namespace

Aligner::Aligner(const Picture& picture, const Pose& pose)
    : first_(picture, pose),
      recent_(first_),
      first_aspect_(log_aspect(pose.box)),
      usual_size_(log_size(pose.box)) {}

/// The first template cannot have drifted, so it has a say for as long as it matches.
PoseChange Aligner::measure(const Picture& picture, const Pose& pose) {
  constexpr float kFirstSay = 0.3F;
  constexpr float kMatchRate = 0.05F;
  const PoseView view(picture, pose);
  const PoseTemplate::Fit first = first_.fit(view);
  auto [change, match] = recent_.fit(view);
  const float share = kFirstSay * first.match / (kFirstSay * first.match + match + 1e-3F);
  for (int i = 0; i < kFreedoms; ++i) {
    change[i] = std::lerp(change[i], first.change[i], share);
  }
  // A target that matches worse than usual is turning away or covered, which looks like shrinking.
  usual_match_ = std::lerp(usual_match_.value_or(match), match, kMatchRate);
  const float trust = std::pow(std::min(match / (*usual_match_ + 1e-3F), 1.F), 4.F);
  change[kSize] *= trust;
  change[kAspect] *= trust;
  return change;
}

/// Part of each measured change is the target bending, and errors would add up. So only a share is
/// taken, and the usual size, the first aspect ratio and the upright each keep a weak hold.
PoseChange Aligner::steadied(PoseChange change, const Pose& pose) const {
  constexpr PoseChange kTaken = {0.2F, 0.2F, 0.5F, 0.3F, 0.5F};
  constexpr PoseChange kHold = {0, 0, 0.015F, 0.01F, 0.005F};
  constexpr float kIgnoredAspect = 0.01F;
  // Past this the hold grows no stronger, so that a target can turn right round.
  constexpr float kLeaning = 0.5F;
  const PoseChange strayed = {0, 0, log_size(pose.box) - usual_size_,
                              log_aspect(pose.box) - first_aspect_,
                              std::clamp(pose.angle, -kLeaning, kLeaning)};
  change[kAspect] -= std::clamp(change[kAspect], -kIgnoredAspect, kIgnoredAspect);
  for (int i = 0; i < kFreedoms; ++i) {
    change[i] = kTaken[i] * change[i] - kHold[i] * strayed[i];
  }
  return change;
}

Pose Aligner::adapt(const Picture& picture, const Pose& pose) {
  constexpr float kSizeRate = 0.02F;
  usual_size_ += (log_size(pose.box) - usual_size_) * kSizeRate;
  const auto [box, angle] = changed(pose, steadied(measure(picture, pose), pose));
  const auto side = [](float before, float after, float longest) {
    return std::clamp(after, std::min(before, kMinSide), std::max(before, longest));
  };
  const Pose adapted = {Box::around(box.centre(), side(pose.box.width, box.width, picture.width),
                                    side(pose.box.height, box.height, picture.height)),
                        std::remainder(angle, 2 * std::numbers::pi_v<float>)};
  recent_.learn(picture, adapted);
  return adapted;
}

}  // namespace dct3d::tracking
