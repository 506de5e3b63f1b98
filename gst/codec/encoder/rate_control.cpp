// Chooses each group's step so that a stream holds a bit rate.
#include "codec/encoder/rate_control.h"

#include <algorithm>
#include <cmath>

namespace dct3d {
namespace {

// All in seconds, or in seconds' worth of the bit rate.
constexpr double kReach = 0.25;     // How far the debt may stray either way: 5% of ten in all.
constexpr double kBurst = 0.75;     // What one group may take beyond its own share.
constexpr double kRepayment = 1.2;  // Over how long a surplus is worked off.
constexpr double kMemory = 0.8;     // How long the model remembers the content.
constexpr double kMaxCredit = 0.6;
constexpr double kMaxDebt = 3;

/// What the first group takes beyond its share, in shares. Nothing is known yet of the next groups,
/// which cost as much under a moving camera, and far less under a fixed one.
constexpr double kFirstBurst = 0.4;

/// How far the step index moves from one group to the next while the debt is small.
constexpr double kSlew = kQuarters;
/// How much further it may fall in one group, when bits would otherwise go unspent for good.
constexpr double kLeap = 9 * kQuarters;

/// Doubling the step roughly halves the bits.
double shrinkage(double index) { return std::exp2(-index / (6 * kQuarters)); }

/// The finest step index from `low` up at which `bits` does not exceed `limit`.
template <class Bits>
int finest_within(int low, double limit, const Bits& bits) {
  int high = kMaxStepIndex;
  while (low < high) {
    const int middle = (low + high) / 2;
    if (bits(middle) <= limit) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

}  // namespace

double RateControl::seconds_of(const GroupHeader& header) {
  const FrameInfo& last = header.frames[header.frame_count - 1];
  const Ratio rate = header.format.frame_rate;
  double seconds = header.frame_count / 25.0;
  if (last.time != kNoTime && last.time > last_time_) {
    seconds = 1e-9 * (last.time - last_time_);
  } else if (last.duration != kNoTime && last.duration > 0) {
    seconds = 1e-9 * last.duration * header.frame_count;
  } else if (rate.numerator > 0) {
    seconds = 1.0 * rate.denominator / rate.numerator * header.frame_count;
  }
  last_time_ = last.time;
  return seconds;
}

/// The bits that a key group takes beyond another group.
double RateControl::key_excess(double index) const {
  const double excess = (*key_complexity_ - complexity_.value_or(*key_complexity_)) * seconds_;
  return std::clamp(excess * shrinkage(index), 0.0, kBurst * bitrate_);
}

/// The debt, less the saw-tooth that key groups put on it. Centring that halves its reach.
double RateControl::surplus() const {
  return debt_ - key_excess(index_) * (0.5 - std::min(since_key_ / key_period_, 1.0));
}

double RateControl::modelled_rate(double index) const {
  return complexity_.value_or(*key_complexity_) * shrinkage(index) +
         key_excess(index) / key_period_;
}

/// Each group is seen twice, in its trial and once coded, and each sight counts for half its time.
void RateControl::learn(bool key, double bits, int index) {
  const double seen = bits / seconds_ / shrinkage(index);
  std::optional<double>& model = key ? key_complexity_ : complexity_;
  const double age = (key ? key_period_ : seconds_) / 2;
  model = std::lerp(seen, model.value_or(seen), std::exp(-age / kMemory));
}

/// Moves the step towards the one that would work off the surplus, or all the way at once.
void RateControl::steer(bool at_once) {
  const double owed = surplus();
  const double goal =
      std::clamp(bitrate_ - owed / std::max(kRepayment, 2 * seconds_), bitrate_ / 4, 2 * bitrate_);
  const double wanted = finest_within(0, goal, [&](int index) { return modelled_rate(index); });
  const double slew = at_once ? kMaxStepIndex : kSlew * (1 + 6 * std::abs(owed) / bitrate_);
  index_ = std::clamp(wanted, index_ - slew, index_ + slew);
}

int RateControl::choose(const GroupHeader& header, uint64_t bitrate, size_t key_interval,
                        const Trial& trial) {
  const bool retarget = bitrate_ != static_cast<double>(bitrate);
  debt_ *= bitrate_ > 0 ? std::min(1.0, bitrate / bitrate_) : 0;
  bitrate_ = static_cast<double>(bitrate);
  seconds_ = seconds_of(header);
  key_period_ = seconds_ * key_interval / header.frame_count;
  const double share = bitrate_ * seconds_;

  if (!key_complexity_) {
    const double burst = key_interval > kGroupFrames ? kFirstBurst * share : 0;
    index_ = finest_within(0, share + std::min(burst, kReach * bitrate_), trial);
    return static_cast<int>(index_);
  }

  const int last = static_cast<int>(std::lround(index_));
  const double bits_at_last = trial(last);
  learn(header.key, bits_at_last, last);
  steer(retarget);

  // The group must leave the debt within reach of zero.
  const double least = share - kReach * bitrate_ - debt_;
  const double most = share + std::clamp(kReach * bitrate_ - debt_, -share / 4, kBurst * bitrate_);
  const auto expected = [&](double index) { return bits_at_last * shrinkage(index - last); };
  if (expected(index_) < least) {
    // Only a trial will do: a step finer than before renews all that stands still.
    const int finest = std::max(0, static_cast<int>(index_ - kLeap));
    index_ = std::min<double>(index_, finest_within(finest, least, trial));
  }
  const int index = static_cast<int>(std::lround(index_));
  if ((index >= last - kSlew && expected(index) <= most) || trial(index) <= most) {
    return index;
  }
  const int coarser = finest_within(index, most, trial);
  if (!header.key || !complexity_) {
    index_ = coarser;  // The content has changed, where a key group is only a key group.
  }
  return coarser;
}

void RateControl::record(const GroupHeader& header, size_t bytes) {
  const double bits = 8.0 * bytes;
  debt_ =
      std::clamp(debt_ + bits - bitrate_ * seconds_, -kMaxCredit * bitrate_, kMaxDebt * bitrate_);
  since_key_ = (header.key ? 0 : since_key_) + seconds_;
  learn(header.key, bits, header.step_index);
  if (header.key && key_period_ <= seconds_) {
    complexity_.reset();  // No other groups are coming.
  }
}

}  // namespace dct3d
