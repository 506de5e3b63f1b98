// What each tile took when it was last coded, as a forecast of what it will take next.
#pragma once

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

/// A cost is what SliceWriter expects a tile to take, brought to step index 0.
class Costs {
 public:
  explicit Costs(size_t tile_count = 0) : fresh_(tile_count), updated_(tile_count) {}

  /// Threads may set different tiles.
  float& of(const GroupHeader& header, size_t tile) {
    return (header.is_fresh(tile) ? fresh_ : updated_)[tile];
  }
  float of(const GroupHeader& header, size_t tile) const {
    return (header.is_fresh(tile) ? fresh_ : updated_)[tile];
  }
  std::span<const float> fresh() const { return fresh_; }

  double of_band(Band band) const { return sum(fresh().subspan(band.first, band.count)); }
  double of_picture() const { return sum(fresh_); }
  double of_group(const GroupHeader& header) const {
    const Band band = header.key ? Band{0, fresh_.size()} : header.refresh;
    return sum(std::span(updated_).first(band.first)) + of_band(band) +
           sum(std::span(updated_).subspan(band.first + band.count));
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
  void calibrate(const Tally& tally) { ratio_ = tally.ratio_or(ratio_); }

 private:
  static double sum(std::span<const float> costs) {
    return std::reduce(costs.begin(), costs.end(), 0.0);
  }

  std::vector<float> fresh_;
  std::vector<float> updated_;
  double ratio_ = 1;
};

}  // namespace dct3d
