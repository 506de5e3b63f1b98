// What each tile took when it was last coded, as a forecast of what it will take next.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "codec/format/header.h"

namespace dct3d {

/// Doubling the step roughly halves the bits.
inline constexpr int kOctave = 6 * kQuarters;

/// The bits at a step index, over those at index 0.
inline double shrinkage(double step_index) { return std::exp2(-step_index / kOctave); }

/// Likewise for a whole picture. At fine steps most of its places have levels already, so it grows
/// by far less than its changes do: by a third of an octave at first, and a whole one at last.
inline double fresh_shrinkage(double step_index) {
  return shrinkage(step_index * (0.25 + step_index / 640));
}

/// From costs to bytes, at one step.
struct CostScales {
  explicit CostScales(int step_index)
      : fresh(fresh_shrinkage(step_index)), updated(shrinkage(step_index)) {}

  double fresh;
  double updated;
};

/// A cost is what SliceWriter expects a tile to take, brought to step index 0.
class Costs {
 public:
  explicit Costs(size_t tile_count = 0) : fresh_(tile_count), updated_(tile_count) {}

  double tile_bytes(const GroupHeader& header, CostScales scales, size_t tile) const {
    return header.is_fresh(tile) ? scales.fresh * fresh_[tile] : scales.updated * updated_[tile];
  }
  /// Threads may record different tiles.
  void record(const GroupHeader& header, CostScales scales, size_t tile, double bytes) {
    const bool fresh = header.is_fresh(tile);
    (fresh ? fresh_ : updated_)[tile] =
        static_cast<float>(bytes / (fresh ? scales.fresh : scales.updated));
  }

  std::span<const float> fresh() const { return fresh_; }
  double of_band(Band band) const { return sum(fresh().subspan(band.first, band.count)); }

  /// These three are at the header's step.
  double costliest_bytes(const GroupHeader& header) const {
    return fresh_shrinkage(header.step_index) * std::ranges::max(fresh_);
  }
  double picture_bytes(const GroupHeader& header) const {
    return fresh_shrinkage(header.step_index) * sum(fresh_);
  }
  double group_bytes(const GroupHeader& header) const {
    const CostScales scales(header.step_index);
    const Band band = header.fresh_band(fresh_.size());
    return scales.fresh * of_band(band) +
           scales.updated * (sum(std::span(updated_).first(band.first)) +
                             sum(std::span(updated_).subspan(band.first + band.count)));
  }

  /// Bytes of slices, as expected and as written.
  struct Tally {
    size_t expected = 0;
    size_t written = 0;

    void operator+=(const Tally& other) {
      expected += other.expected;
      written += other.written;
    }
    /// In fewer bytes, what a slice spends on itself would swamp the ratio.
    double ratio_or(double fallback) const {
      return expected < 100 ? fallback : 1.0 * written / expected;
    }
  };

  /// Bytes written for each one that was expected, of late.
  double ratio() const { return ratio_; }
  /// The bytes of the last group's header, and of its slices' frames.
  size_t overhead() const { return overhead_; }
  void calibrate(const Tally& tally, size_t group_size) {
    ratio_ = tally.ratio_or(ratio_);
    overhead_ = group_size - tally.written;
  }

 private:
  static double sum(std::span<const float> costs) {
    return std::reduce(costs.begin(), costs.end(), 0.0);
  }

  std::vector<float> fresh_;
  std::vector<float> updated_;
  double ratio_ = 1;
  size_t overhead_ = 0;
};

}  // namespace dct3d
