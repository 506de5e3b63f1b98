// One object's history: where it is, whether it is in view, and what it looks like.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "tracking/detector.h"
#include "tracking/target.h"
#include "tracking/trajectory.h"

namespace dct3d::tracking {

/// How a track goes by the pixels.
enum class Effort : uint8_t {
  kGlance,  ///< Checks the prediction, which is enough when a detection comes soon.
  kFollow,  ///< Runs the whole model, which learns, follows the size and searches.
};

/// A model stays good for so many frames without learning.
inline constexpr unsigned kMaxGlances = 8;

/// Each frame begins with predict(). After that look() may come, and then one of accept(), share()
/// and miss(). The last two are not for the user's targets.
class Track {
 public:
  /// A target that the user gave, which goes by its pixels whatever the detector says. Throws
  /// std::invalid_argument, with the cause, if the box cannot be followed.
  Track(const ModelOptions& options, const Picture& picture, const Box& box);
  /// A target that goes by its detections. `trajectory` has taken in `detection`.
  Track(const ModelOptions& options, const Picture& picture, const Trajectory& trajectory,
        const Detection& detection);

  const Estimate& estimate() const { return estimate_; }
  /// What the detector calls it, if one has seen it.
  const std::string& label() const { return label_; }
  bool is_given() const { return given_; }
  const Trajectory& trajectory() const { return trajectory_; }
  /// Where it should be, in view or not.
  Box expected() const;
  /// Frames since its last detection, and since the detector began to miss it.
  unsigned unseen() const { return unseen_; }
  unsigned missed() const { return missed_; }
  const Box& last_detected() const { return last_detected_; }
  /// Whether the picture's edge cut that box.
  bool was_cut() const { return was_cut_; }
  /// Grows while it is detected on its own, and shrinks while it shares a region of motion.
  unsigned credit() const { return credit_; }

  /// Notes whether its object is in pieces in this frame, and returns for how many it has been.
  unsigned count_broken(bool broken) { return broken_ = broken ? broken_ + 1 : 0; }

  /// From 0 to 1, by the memory of its detections. kAlike if there is none.
  float likeness(const Detection& detection) const;
  /// Whether its model finds it in `box`.
  bool recognises(const Picture& picture, const Box& box) const {
    return target_.recognises(picture, box);
  }

  void predict();
  /// Does nothing the second time in a frame. Other targets hold the boxes in `taken`.
  void look(const Picture& picture, std::span<const Box> taken, Effort effort);
  /// The detection is this target. It is not learnt from if another one covers it.
  void accept(const Picture& picture, const Detection& detection, bool covered);
  /// It is somewhere in a region of motion that holds more than itself.
  void share(const Box& region, bool covered);
  /// The detector does not see it, but does see the targets in `others`.
  void miss(const Picture& picture, std::span<const Box> others);

  /// Forgets the motion, and goes on in pictures resized by these factors.
  void resume(float across, float down);

 private:
  void show(const Box& box, float confidence);
  void hide() { estimate_ = {last_sure_, 0, true}; }

  ModelOptions options_;
  bool given_;
  Target target_;
  Trajectory trajectory_;
  std::optional<Identity> identity_;
  Estimate estimate_;
  Box last_sure_;
  Box last_detected_;
  std::string label_;
  unsigned unseen_ = 0;
  unsigned missed_ = 0;
  unsigned credit_ = 0;
  unsigned broken_ = 0;
  unsigned untaught_ = 0;  // Frames since the model learnt from a detection.
  bool was_cut_ = false;
  bool looked_ = true;
  bool begun_ = false;
};

}  // namespace dct3d::tracking
