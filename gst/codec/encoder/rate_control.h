// Chooses each group's step so that a stream holds a bit rate.
#pragma once

#include <functional>
#include <optional>

#include "codec/encoder/cadence.h"
#include "codec/encoder/settings.h"

namespace dct3d {

/// What rate control wants to know of a group: whether it takes more bits than a limit.
struct Question {
  int step_index;
  double limit;
  double tolerance;  ///< An error of so many bits does no harm.
  double coverage;   ///< The least share of the picture to look at.
};

struct Estimate {
  double bits;
  double error;   ///< Its standard error.
  double motion;  ///< The share of the cubes that move.
};

using Estimator = std::function<Estimate(const Question&)>;

/// A group's step, and its bits.
struct Budget {
  int step_index;
  double expected;
  double most;
  double ceiling;  ///< Even if every part of the picture overruns.
  double tolerance;
  int most_offset = 48;  ///< What the brake may add to the quantizer.
};

/// A coded group's bits.
struct Outcome {
  double spent;
  double unbraked;  ///< Had all tiles kept to the group's step.
  double picture;   ///< Of a key group at its step.
};

/// Steers one slowly moving step by a model of the content and by the bits owed so far. A group
/// that would take that debt out of bounds gets another step, found by trial.
class RateControl {
 public:
  /// Each call is followed by record(), once the group is coded.
  Budget choose(const GroupHeader& header, const EncoderSettings& settings,
                const Estimator& estimator);
  void record(const GroupHeader& header, const Outcome& outcome);

 private:
  void time_group(const GroupHeader& header, const EncoderSettings& settings);

  /// Short groups and bands are for links that leave little room for a mistake.
  bool is_tight() const { return pace_ < 1 || bands_; }
  double share() const { return bitrate_ * seconds_; }
  double reach() const;
  double burst() const;
  double leeway() const;
  double least() const { return share() - reach() - debt_; }
  double most(bool key) const;

  double running_cost() const;
  double still_cost() const;
  double key_excess() const;
  double surplus() const;
  void steer(bool at_once);

  Question ask(int index, double limit) const;
  Budget budget(int index, double expected, double most) const;
  Budget choose_first(const GroupHeader& header, const Estimator& estimator);

  Cadence cadence_;
  double bitrate_ = 0;
  double seconds_ = 0;  ///< Of the current group.
  double pace_ = 1;     ///< Short groups scale every time down by this.
  bool bands_ = false;
  /// Seconds from key group to key group, if there are other groups between them.
  std::optional<double> key_period_;
  double since_key_ = 0;  ///< Seconds from the start of the last one.

  double index_ = 0;
  double debt_ = 0;  ///< Bits spent beyond the bit rate.

  double picture_ = 0;
  /// Bits per second at step index 0, without key groups and without refining what stands still.
  std::optional<double> complexity_;
  double still_index_ = 0;  ///< A step below this refines what stands still.
};

}  // namespace dct3d
