// Samples tiles until the estimate is good enough for the question.
#include "codec/encoder/trial.h"

namespace dct3d {
namespace {

/// Steps of this much of the picture, 2^32 over the golden ratio, cover it evenly at any length.
constexpr uint32_t kGoldenStride = 0x9E3779B9;
/// Likewise from the square root of two, for where each group starts.
constexpr uint32_t kSilverStride = 0x6A09E667;

constexpr size_t kFewestTiles = 2;
/// A sample ends at one tile in kMostShare, within these bounds.
constexpr size_t kMostShare = 12;
constexpr size_t kEnoughTiles = 16;
constexpr size_t kMostTiles = 128;

/// An estimate this many standard errors from the limit is on that side of it.
constexpr double kSure = 1.5;

/// The bytes that some tiles took, beside their forecasts.
class TileSample {
 public:
  TileSample(double tile_count, double forecast) : tile_count_(tile_count), forecast_(forecast) {}

  void add(double bytes, double forecast) {
    count_++;
    seen_ += bytes;
    foreseen_ += forecast;
    squares_ += (bytes - forecast) * (bytes - forecast);
  }

  size_t count() const { return count_; }

  /// What is new may be anywhere, but only what was there can have gone.
  double total() const {
    const double mean = forecast_ / tile_count_;
    return seen_ >= foreseen_ ? forecast_ + (seen_ - foreseen_) * tile_count_ / count_
                              : forecast_ * (seen_ + mean) / (foreseen_ + mean);
  }

  /// A few tiles can agree by chance, so the mean surprise counts as one more deviation.
  double standard_error() const {
    const double mean = (seen_ - foreseen_) / count_;
    return tile_count_ / count_ * std::sqrt(std::max(0.0, squares_ - (count_ - 1) * mean * mean));
  }

 private:
  double tile_count_;
  double forecast_;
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
      slice_(slice),
      forecast_(costs.of_group(group.header)),
      position_(group.header.number * kSilverStride) {}

size_t Trial::next_tile() {
  position_ += kGoldenStride;
  return uint64_t{position_} * group_.tiling.tile_count() >> 32;
}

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
  const size_t most = std::clamp(tiles / kMostShare, kEnoughTiles, kMostTiles);
  const size_t fewest =
      std::clamp(static_cast<size_t>(tiles * question.coverage), kFewestTiles, most);
  const double scale = shrinkage(header.step_index);
  TileSample sample(tiles, scale * forecast_);
  Costs::Tally tally;
  const auto bits = [&](double bytes) { return 8 * bytes * tally.ratio_or(costs_.ratio()); };
  const auto is_enough = [&] {
    const double margin = std::abs(bits(sample.total()) - question.limit) / kSure;
    return sample.count() >= most ||
           (sample.count() >= fewest &&
            bits(sample.standard_error()) <= std::max(margin, question.tolerance));
  };

  size_t moving = 0;
  tiles_.start(group_);
  do {
    slice_.start(header, cubes);
    while (slice_.expected_bytes() < SliceWriter::kMostExpected && !is_enough()) {
      const size_t tile = next_tile();
      sample.add(code(tile), scale * costs_.of(header, tile));
      moving += std::popcount(notes_.unsettled);
    }
    tally += {slice_.expected_bytes(), slice_.finish().size()};
  } while (!is_enough());
  return {bits(sample.total()), bits(sample.standard_error()),
          1.0 * moving / (sample.count() * cubes)};
}

}  // namespace dct3d
