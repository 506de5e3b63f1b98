// Samples tiles until the estimate is good enough for the question.
#include "codec/encoder/trial.h"

#include <numbers>
#include <numeric>

namespace dct3d {
namespace {

/// Steps of this much of a run of tiles, one over the golden ratio, cover it evenly at any length.
constexpr double kGoldenStride = std::numbers::phi - 1;
/// Likewise 2^32 times the fraction of the square root of two, for where each group starts.
constexpr uint32_t kSilverStride = 0x6A09E667;

constexpr size_t kFewestTiles = 2;
/// A sample ends at this many times the question's coverage, of a picture of kSmallPicture tiles or
/// more, and at kMostTiles.
constexpr double kMostCoverage = 4;
constexpr size_t kSmallPicture = 192;
constexpr size_t kMostTiles = 128;

/// An estimate this many standard errors from the limit is on that side of it.
constexpr double kSure = 1.5;

/// How far off a band's forecast may be, besides the one tile that may be new.
constexpr double kDoubt = 0.4;

/// Picks from a run of tiles, each once at most, and sets the bytes that they take beside their
/// forecasts.
class TileSample {
 public:
  /// `doubt` is the forecast's error, for as long as no tile has been added.
  TileSample(size_t size, size_t start, double forecast, double doubt)
      : size_(size),
        start_(start),
        stride_(std::lround(size * kGoldenStride)),
        forecast_(forecast),
        doubt_(doubt) {
    while (size > 1 && std::gcd(stride_, size) > 1) {
      stride_++;
    }
  }

  size_t count() const { return count_; }
  size_t left() const { return size_ - count_; }
  size_t next() const { return (start_ + count_ * stride_) % size_; }

  void add(double bytes, double forecast) {
    count_++;
    seen_ += bytes;
    foreseen_ += forecast;
    squares_ += (bytes - forecast) * (bytes - forecast);
  }

  /// What is new may be anywhere, but only what was there can have gone.
  double total() const {
    if (count_ == 0) {
      return forecast_;
    }
    const double unseen = forecast_ - foreseen_;
    const double mean = forecast_ / size_;
    return seen_ + (seen_ >= foreseen_ ? unseen + (seen_ - foreseen_) * left() / count_
                                       : unseen * (seen_ + mean) / (foreseen_ + mean));
  }

  /// Of the total. A few tiles can agree by chance, so the mean surprise counts as one more
  /// deviation.
  double variance() const {
    if (count_ == 0) {
      return size_ > 0 ? doubt_ * doubt_ : 0;
    }
    const double mean = (seen_ - foreseen_) / count_;
    return std::max(0.0, squares_ - (count_ - 1) * mean * mean) * size_ * left() / count_ / count_;
  }

 private:
  size_t size_;
  size_t start_;
  size_t stride_;
  double forecast_;
  double doubt_;
  size_t count_ = 0;
  double seen_ = 0;
  double foreseen_ = 0;
  double squares_ = 0;
};

}  // namespace

Trial::Trial(const GroupWriting& group, const TileOffsets& offsets, const Costs& costs,
             Memory& memory, TileEncoder& tiles, SliceWriter& slice)
    : group_(group),
      offsets_(offsets),
      costs_(costs),
      memory_(memory),
      tiles_(tiles),
      slice_(slice) {}

/// Adds a tile to the slice, on a copy of its memory, and returns the bytes expected of it.
size_t Trial::code(size_t tile) {
  const size_t cubes = group_.tiling.cubes_per_tile();
  const TileMemory memory = memory_.of_tile(tile);
  notes_ = memory.notes;
  if (!group_.header.is_fresh(tile)) {
    std::copy_n(memory.references, cubes, references_.begin());
    std::copy_n(memory.snapshots, 64 * cubes, snapshots_.begin());
  }
  const size_t before = slice_.expected_bytes();
  tiles_.encode(tile, offsets_[tile], {memory.tile, references_.data(), snapshots_.data(), notes_},
                slice_);
  return slice_.expected_bytes() - before;
}

Estimate Trial::estimate(const Question& question) {
  const GroupHeader& header = group_.header;
  const size_t tiles = group_.tiling.tile_count();
  const size_t cubes = group_.tiling.cubes_per_tile();
  const double coverable = question.coverage * std::max(tiles, kSmallPicture);
  const size_t most = std::min<size_t>(std::lround(kMostCoverage * coverable), kMostTiles);
  const size_t fewest =
      std::clamp(static_cast<size_t>(tiles * question.coverage), kFewestTiles, most);
  const CostScales scales(header.step_index);

  // A band is few tiles and many bytes, so it has a sample of its own, from its costliest tile on.
  const Band band = header.refresh;
  const auto band_costs = costs_.fresh().subspan(band.first, band.count);
  const double forecast = scales.fresh * costs_.of_band(band);
  TileSample fresh(band.count, std::ranges::max_element(band_costs) - band_costs.begin(), forecast,
                   kDoubt * forecast + costs_.costliest_bytes(header));
  // Every question about a group is put to the same tiles, which are then in the cache.
  TileSample others(tiles - band.count, uint64_t{header.number * kSilverStride} * tiles >> 32,
                    costs_.group_bytes(header) - forecast, 0);

  Costs::Tally tally;
  size_t moving = 0;
  const auto estimate = [&] {
    const double bits_per_byte = 8 * tally.ratio_or(costs_.ratio());
    return Estimate{bits_per_byte * (fresh.total() + others.total()) + 8.0 * costs_.overhead(),
                    bits_per_byte * std::sqrt(fresh.variance() + others.variance()),
                    1.0 * moving / cubes / std::max<size_t>(others.count(), 1)};
  };
  const auto is_started = [&] { return others.count() >= fewest || others.left() == 0; };
  const auto is_enough = [&] {
    if (!is_started()) {
      return false;
    }
    const Estimate now = estimate();
    return fresh.count() + others.count() >= most + kFewestTiles ||
           now.error <= std::max(std::abs(now.bits - question.limit) / kSure, question.tolerance);
  };

  tiles_.start(group_);
  while (!is_enough()) {
    slice_.start(header, cubes);
    while (slice_.expected_bytes() < SliceWriter::kMostExpected && !is_enough()) {
      const bool in_band = is_started() && fresh.variance() > others.variance();
      TileSample& sample = in_band ? fresh : others;
      const size_t pick = sample.next();
      const size_t tile = in_band ? band.first + pick : pick + (pick < band.first ? 0 : band.count);
      sample.add(code(tile), costs_.tile_bytes(header, scales, tile));
      moving += std::popcount(notes_.unsettled);
    }
    tally += {slice_.expected_bytes(), slice_.finish().size()};
  }
  return estimate();
}

}  // namespace dct3d
