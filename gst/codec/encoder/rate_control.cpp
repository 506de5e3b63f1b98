// Chooses each group's step so that a stream holds a bit rate.
#include "codec/encoder/rate_control.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "codec/encoder/costs.h"

namespace dct3d {
namespace {

// All in seconds, or in seconds' worth of the bit rate, for groups of eight frames.
constexpr double kReach = 0.24;     // How far the debt may stray either way: 5% of ten in all.
constexpr double kBurst = 0.75;     // What one group may take beyond its own share.
constexpr double kRepayment = 1.2;  // Over how long a surplus is worked off.
constexpr double kMemory = 0.8;     // How long the model remembers the content.
constexpr double kMaxCredit = 0.6;
constexpr double kMaxDebt = 3;

/// What the first group may take beyond its share, of the leeway.
constexpr double kFirstBurst = 0.7;
/// Under intra-refresh, what a group may take beyond its share, in shares.
constexpr double kBandBurst = 0.6;
/// And what it may take in all, if it has been misjudged.
constexpr double kBandCeiling = 2.2;

/// How far the step index moves from one group to the next while the debt is small.
constexpr double kSlew = kQuarters;
/// How far it may fall in one group, when bits would otherwise go unspent for good.
constexpr int kLeap = 9 * kQuarters;

/// Refining what stands still takes this much of the difference between two key groups.
constexpr double kRefining = 0.5;

constexpr int kMostTrials = 5;

/// Every other index will do, and halves the number of step tables that are built.
int usable(double index) {
  return std::clamp(2 * static_cast<int>(std::lround(index / 2)), 0, kMaxStepIndex);
}

/// The step index, from `finest` up, at which a group comes to the limit of a question that has
/// been answered with `bits`.
int search(Question question, double bits, int finest, const Estimator& estimator) {
  struct Point {
    double index;
    double octaves;  ///< Over the limit.
  };
  std::optional<Point> over, under;
  for (int trials = 1;; trials++) {
    const Point point = {1.0 * question.step_index, std::log2((bits + 1) / question.limit)};
    (point.octaves > 0 ? over : under) = point;
    // Screens shrink more slowly than cameras do, so the strides grow until the limit is crossed.
    const double index = over && under ? std::lerp(over->index, under->index,
                                                   over->octaves / (over->octaves - under->octaves))
                                       : point.index + kOctave * point.octaves * (3 + trials) / 4;
    const int next = std::max(usable(index), finest);
    if (next == question.step_index || trials == kMostTrials ||
        std::abs(bits - question.limit) < 1.5 * question.tolerance) {
      return next;
    }
    question.step_index = next;
    bits = estimator(question).bits;
  }
}

}  // namespace

void RateControl::time_group(const GroupHeader& header, const EncoderSettings& settings) {
  const double frame = cadence_.next(header);
  seconds_ = frame * header.frame_count;
  // The reach of short groups is a little over one of them.
  pace_ = settings.group_size < kGroupFrames
              ? std::min(1.0, (settings.group_size + 0.25) * frame / kReach)
              : 1;
  bands_ = settings.refreshes();
  const bool mixed = !bands_ && settings.key_interval > settings.group_size;
  key_period_ = mixed ? std::optional(frame * settings.key_interval) : std::nullopt;
}

double RateControl::reach() const { return kReach * pace_ * bitrate_; }

double RateControl::burst() const {
  const double bits = kBurst * pace_ * bitrate_;
  return bands_ ? std::min(bits, kBandBurst * share()) : bits;
}

/// The measure of what a group may miss its aim by.
double RateControl::leeway() const { return std::min(share(), reach()); }

/// A group must leave the debt within reach of zero, but a key group is never starved: the groups
/// after it would only have to mend it.
double RateControl::most(bool key) const {
  return share() + std::clamp(reach() - debt_, key ? key_excess() / 2 : -share() / 4, burst());
}

/// This and the next are the bits of a group at step index 0.
double RateControl::running_cost() const {
  return 1 + (complexity_ ? *complexity_ * seconds_ : picture_);
}

double RateControl::still_cost() const { return std::max(0.0, picture_ - running_cost()); }

/// The bits that a key group takes beyond another group.
double RateControl::key_excess() const {
  return key_period_ ? std::min(still_cost() * shrinkage(index_), burst()) : 0;
}

/// The debt, less the saw-tooth that key groups put on it. Centring that halves its reach.
double RateControl::surplus() const {
  return key_period_ ? debt_ - key_excess() * (0.5 - std::min(since_key_ / *key_period_, 1.0))
                     : debt_;
}

/// Moves the step towards the one that would work off the surplus, or all the way at once.
void RateControl::steer(bool at_once) {
  const double owed = surplus() / bitrate_;
  const double aim =
      share() * std::clamp(1 - owed / std::max(kRepayment * pace_, 2 * seconds_), 0.25, 2.0);
  // Key groups get their part of that.
  const double running = running_cost() * shrinkage(index_);
  const double keys = key_period_ ? key_excess() * seconds_ / *key_period_ : 0;
  const double bits = std::max(aim * running / (running + keys), least());

  double wanted = kOctave * std::log2(running_cost() / bits);
  if (wanted < still_index_) {
    const double refining = kRefining * still_cost();
    wanted = kOctave *
             std::log2((running_cost() + refining) / (bits + refining * shrinkage(still_index_)));
  }
  const double rise =
      at_once ? kMaxStepIndex : kSlew * std::sqrt(pace_) * (1 + 6 * std::abs(owed) / pace_);
  const double fall = bits > least() ? rise : std::max<double>(rise, kLeap);
  index_ = std::clamp<double>(std::clamp(wanted, index_ - fall, index_ + rise), 0, kMaxStepIndex);
}

Question RateControl::ask(int index, double limit) const {
  return is_tight() ? Question{index, limit, 0.15 * leeway(), 1.0 / 48}
                    : Question{index, limit, 0.3 * leeway(), 1.0 / 96};
}

Budget RateControl::budget(int index, double expected, double most) const {
  const double tolerance = ask(index, most).tolerance;
  const double allowed = std::max(most, share() + leeway() / 2) + tolerance / 2;
  return {.step_index = index,
          .expected = std::min(expected, most),
          .most = allowed,
          .ceiling = bands_ ? kBandCeiling * share() : allowed + reach() / 2,
          .tolerance = tolerance};
}

/// The next groups cost as much under a moving camera, and far less under a fixed one, where this
/// one may therefore take more than its share.
Budget RateControl::choose_first(const GroupHeader& header, const Estimator& estimator) {
  const double pixels = 1.0 * header.format.width * header.format.height * header.frame_count;
  // Cameras take about a bit for each pixel at quantizer 20.
  Question question = ask(usable(20 * (kQuarters - std::log2(share() / pixels))), share());
  const Estimate estimate = estimator(question);
  if (key_period_ || bands_) {
    const double stillness = std::max(0.0, 1 - 1.5 * estimate.motion);
    question.limit += std::min(kFirstBurst * leeway(), burst()) * stillness;
  }
  // A sample may miss the little that there is, and short groups soon make up for caution.
  const int finest = is_tight() ? question.step_index - kLeap : 0;
  still_index_ = index_ = search(question, estimate.bits, finest, estimator);
  return budget(usable(index_), question.limit, share() + burst());
}

Budget RateControl::choose(const GroupHeader& header, const EncoderSettings& settings,
                           const Estimator& estimator) {
  const double last_bitrate = std::exchange(bitrate_, static_cast<double>(settings.bitrate));
  time_group(header, settings);
  if (last_bitrate == 0) {
    return choose_first(header, estimator);
  }
  debt_ *= std::min(1.0, bitrate_ / last_bitrate);
  if (complexity_ || bitrate_ != last_bitrate) {
    steer(bitrate_ != last_bitrate);
  }

  const Question question = ask(usable(index_), most(header.key));
  const Estimate estimate = estimator(question);
  int index = question.step_index;
  if (estimate.bits - estimate.error / 2 > question.limit) {
    index = search(question, estimate.bits, index, estimator);
    if (!header.key || !key_period_) {
      index_ = index;  // The content has changed, where a key group is only a key group.
    }
  } else if (const double least = std::min(this->least(), question.limit);
             estimate.bits + estimate.error / 3 < least) {
    index = std::min(index, search(ask(index, least), estimate.bits, index - kLeap, estimator));
    index_ = std::midpoint<double>(index_, index);  // The next group may have more to show.
  }
  return budget(index, std::max(estimate.bits, least()), question.limit);
}

void RateControl::record(const GroupHeader& header, const Outcome& outcome) {
  debt_ = std::clamp(debt_ + outcome.spent - share(), -kMaxCredit * pace_ * bitrate_,
                     kMaxDebt * bitrate_);
  since_key_ = (header.key ? 0 : since_key_) + seconds_;

  const double index = header.step_index;
  picture_ = outcome.picture / shrinkage(index);
  double cost = outcome.unbraked / shrinkage(index);
  if (header.key) {
    still_index_ = index - header.fresh_refinement + header.still_refinement;
    if (key_period_ || bands_) {
      return;
    }
  } else if (index < still_index_) {
    const double refining = kRefining * still_cost() * (1 - shrinkage(still_index_ - index));
    cost = std::max(cost / 4, cost - refining);
    still_index_ = index;
  } else {
    // What has changed now has this step.
    still_index_ = std::lerp(still_index_, index, std::min(1.0, cost / (picture_ + 1)));
  }
  const double seen = cost / seconds_;
  complexity_ = std::lerp(seen, complexity_.value_or(seen), std::exp(-seconds_ / kMemory / pace_));
}

}  // namespace dct3d
