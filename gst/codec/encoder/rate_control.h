// Chooses each group's step so that a stream holds a bit rate.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "codec/format/header.h"

namespace dct3d {

/// Steers one slowly moving step by a model of the content and by the bits owed so far. A group
/// that would take that debt out of bounds gets a coarser step, found by trial.
class RateControl {
 public:
  /// The bits that the group would take at a step index, from a sample of it.
  using Trial = std::function<double(int step_index)>;

  /// Each call is followed by record(), once the group is coded.
  int choose(const GroupHeader& header, uint64_t bitrate, size_t key_interval, const Trial& trial);
  void record(const GroupHeader& header, size_t bytes);

 private:
  double seconds_of(const GroupHeader& header);
  double key_excess(double index) const;
  double surplus() const;
  double modelled_rate(double index) const;
  void learn(bool key, double bits, int index);
  void steer(bool at_once);

  double bitrate_ = 0;
  double seconds_ = 0;     ///< Of the current group.
  double key_period_ = 0;  ///< Seconds from key group to key group.
  double since_key_ = 0;   ///< Seconds from the start of the last one.
  uint64_t last_time_ = kNoTime;

  double index_ = 0;
  double debt_ = 0;  ///< Bits spent beyond the bit rate.
  /// Bits per second at step index 0, of key groups and of the others.
  std::optional<double> key_complexity_;
  std::optional<double> complexity_;
};

}  // namespace dct3d
