// One object's history: where it is, whether it is in view, and what it looks like.
#include "tracking/track.h"

#include <algorithm>
#include <utility>

namespace dct3d::tracking {
namespace {

/// Frames for which a target that the detector misses is still reported: while its pixels are there
/// or another target hides it, and otherwise.
constexpr unsigned kLongGrace = 8;
constexpr unsigned kShortGrace = 1;

/// Frames that it may spend in a shared region of motion: for each frame on its own, and at most.
constexpr unsigned kCreditPerFrame = 2;
constexpr unsigned kMaxCredit = 150;

}  // namespace

Track::Track(const ModelOptions& options, const Picture& picture, const Box& box)
    : options_(options),
      given_(true),
      target_(options, picture, box),
      trajectory_(target_.estimate().box),
      estimate_(target_.estimate()) {}

Track::Track(const ModelOptions& options, const Picture& picture, const Trajectory& trajectory,
             const Detection& detection)
    : options_(options),
      given_(false),
      target_(options, picture, detection.box),
      trajectory_(trajectory),
      last_detected_(detection.box),
      label_(detection.label),
      was_cut_(detection.is_cut),
      begun_(true) {
  show(trajectory.box(), detection.confidence);
  if (options.use_memory) {
    identity_.emplace(options, detection.signature);
  }
}

Box Track::expected() const {
  return given_ || (looked_ && !estimate_.lost) ? estimate_.box : trajectory_.box();
}

float Track::likeness(const Detection& detection) const {
  const bool between_looks = missed_ == 0 && unseen_ > 1;
  return identity_ ? identity_->likeness(detection.signature, between_looks) : kAlike;
}

void Track::show(const Box& box, float confidence) {
  estimate_ = {box, confidence};
  if (confidence >= kUnsureBelow) {
    last_sure_ = box;
  }
}

void Track::predict() {
  // A user's target is added before its first frame is gone through.
  if (std::exchange(begun_, true)) {
    looked_ = false;
    ++unseen_;
    ++untaught_;
    missed_ += missed_ > 0;
    trajectory_.predict();
  }
}

void Track::look(const Picture& picture, std::span<const Box> taken, Effort effort) {
  // Only a detection brings back what the detector has lost.
  if (std::exchange(looked_, true) || (missed_ > 0 && estimate_.lost)) {
    return;
  }
  if (given_ || effort == Effort::kFollow) {
    if (!estimate_.lost && estimate_.box != target_.estimate().box) {
      target_.move_to(trajectory_.box());
    }
    target_.update(picture, taken);
    estimate_ = target_.estimate();
    if (estimate_.confidence >= kUnsureBelow) {
      last_sure_ = estimate_.box;
      trajectory_.steer(estimate_.box);
    }
    return;
  }
  const Estimate found = target_.glance(picture, trajectory_.box());
  if (found.confidence >= kUnsureBelow) {
    trajectory_.steer(found.box);
  }
  show(trajectory_.box(), found.confidence);
  if (!picture.bounds().contains(estimate_.box.centre())) {
    hide();
  }
}

void Track::accept(const Picture& picture, const Detection& detection, bool covered) {
  // A lesson costs more than all else in a frame, and neighbouring frames teach much the same.
  constexpr unsigned kLessonFrames = 4;
  constexpr float kGoodFit = 0.5F;
  credit_ = std::min(credit_ + kCreditPerFrame * std::min(unseen_, kLongGrace), kMaxCredit);
  label_ = detection.label;
  last_detected_ = detection.box;
  was_cut_ = detection.is_cut;
  unseen_ = 0;
  missed_ = 0;
  if (given_) {
    // A region of motion may be far more than the user chose.
    const bool misfit = !detection.is_motion && overlap(estimate_.box, detection.box) < kGoodFit;
    if (misfit || estimate_.confidence < kUnsureBelow) {
      target_ = Target(options_, picture, detection.box);
      trajectory_ = Trajectory(detection.box);
      estimate_ = target_.estimate();
    }
    return;
  }
  trajectory_.correct(detection.box);
  show(trajectory_.box(), detection.confidence);
  if (untaught_ >= kLessonFrames) {
    untaught_ = 0;
    target_.correct(picture, estimate_.box);
  }
  if (identity_ && !covered) {
    identity_->remember(detection.signature);
  }
}

void Track::share(const Box& region, bool covered) {
  // What neither shows nor has anything to hide behind is probably gone.
  constexpr unsigned kCostUnseen = 4;
  const bool sure = estimate_.confidence >= kUnsureBelow;
  credit_ -= std::min(credit_, sure || covered ? 1 : kCostUnseen);
  unseen_ = 0;
  missed_ = 0;
  if (const Box inside = pushed_into(expected(), region); !sure) {
    trajectory_.place(inside);
    show(inside, estimate_.confidence);
  } else if (inside != estimate_.box) {
    trajectory_.steer(inside);
    show(inside, estimate_.confidence);
  }
}

void Track::miss(const Picture& picture, std::span<const Box> others) {
  constexpr float kSameObject = 0.8F;
  // What has less of itself in the picture is on its way out.
  constexpr float kLeaving = 0.9F;
  missed_ = std::max(missed_, 1U);
  const Box box = estimate_.box;
  const bool plausible = estimate_.confidence >= kUnsureBelow || is_covered(box, others);
  const auto doubles = [&](const Box& other) { return overlap(box, other) > kSameObject; };
  // A young track may be a mistake, so it gets little more than half its age.
  const unsigned grace =
      std::min(plausible ? kLongGrace : kShortGrace, 2 + credit_ / kCreditPerFrame / 2);
  if (missed_ > grace || std::ranges::any_of(others, doubles) ||
      share_in(box, picture.bounds()) < kLeaving) {
    hide();
  }
}

void Track::resume(float across, float down) {
  target_.resume(across, down);
  estimate_.box = estimate_.box.stretched(across, down);
  last_sure_ = last_sure_.stretched(across, down);
  last_detected_ = last_detected_.stretched(across, down);
  trajectory_ = Trajectory(estimate_.box);
}

}  // namespace dct3d::tracking
