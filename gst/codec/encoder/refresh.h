// Decides when tiles start afresh: all at once in a key group, or over a round of groups, as bands
// of equal cost.
#pragma once

#include <optional>

#include "codec/encoder/costs.h"
#include "codec/encoder/settings.h"

namespace dct3d {

/// Only a key group ends a round before its bands have covered the picture.
class Refresh {
 public:
  void request_key() { key_due_ = true; }

  /// From the next group to the end of its key interval or round.
  size_t frames_left(const EncoderSettings& settings) const;

  /// Makes a header of known length that of a key group, or gives it its band.
  void plan(const EncoderSettings& settings, const Costs& costs, GroupHeader& header);

  /// Takes note of the size that the group came to.
  void record(const GroupHeader& header, const Costs& costs, size_t bytes);

 private:
  struct Round {
    size_t frames_left;
    size_t next_tile = 0;
    double credit = 0;     ///< What earlier groups left of their shares.
    bool hurried = false;  ///< It ends with its last band.
  };

  bool is_key_due(const EncoderSettings& settings) const;
  Band next_band(Round& round, const Costs& costs, size_t frames, size_t group_size) const;

  bool key_due_ = true;
  bool in_bands_ = false;  ///< Whether the last group was part of a round.
  size_t frames_since_key_ = 0;
  std::optional<Round> round_;
  double byte_ = 1;  ///< The cost of a byte in the last group.
  /// The bytes that recent groups took outside their bands.
  std::optional<double> background_;
};

}  // namespace dct3d
