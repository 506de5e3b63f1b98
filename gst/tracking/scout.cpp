// Proposes where to look for a target that is missing.
#include "tracking/scout.h"

#include <array>
#include <bit>
#include <memory>

#include "tracking/model.h"
#include "tracking/peaks.h"

namespace dct3d::tracking {
namespace {

/// One step of an endless walk over the picture.
struct Tile {
  Box box;
  unsigned lap;

  /// Tiles are at most `share` times the size of `window`.
  Tile(const Picture& picture, const Box& window, float share, unsigned step) {
    const auto columns = static_cast<unsigned>(picture.width / (window.width * share)) + 1;
    const auto rows = static_cast<unsigned>(picture.height / (window.height * share)) + 1;
    box = Box{1.F * (step % columns), 1.F * (step / columns % rows), 1, 1}.stretched(
        1.F * picture.width / columns, 1.F * picture.height / rows);
    lap = step / columns / rows;
  }
};

/// A target may come back larger or smaller, but more often does not.
Box at_some_size(const Picture& picture, const Box& box, unsigned turn) {
  constexpr std::array kSizes = {1.F, 1 / 1.3F, 1.F, 1.3F};
  return resized_in(picture, box, kSizes[turn % kSizes.size()]);
}

}  // namespace

Box Scout::next(const Picture& picture, const Box& last, const Box& window, bool stay_near) {
  constexpr float kTileShare = 0.6F;
  constexpr float kRingShare = 0.36F;
  const unsigned turn = turns_++;
  if (stay_near || turn % 2 == 0) {
    const Point way = direction(turn);
    return at_some_size(picture, last, stay_near ? 0 : turn / 2)
        .shifted({way.x * window.width * kRingShare, way.y * window.height * kRingShare});
  }
  const Tile tile(picture, window, kTileShare, turn / 2);
  return at_some_size(picture, last, tile.lap).moved_to(tile.box.centre());
}

std::optional<Box> Scout::next_by_colour(const Picture& picture, const Box& last, const Box& window,
                                         const ColourModel& colour, float least) {
  constexpr float kTileShare = 4;
  const Tile tile(picture, window, kTileShare, colour_turns_++);
  const Point step = {tile.box.width / kMapSize, tile.box.height / kMapSize};
  const auto samples = std::make_unique_for_overwrite<ColourWindow>();
  samples->sample(picture.turned(0), tile.box);
  ColourBins bins;
  to_bins(*samples, bins);
  Map ownership;
  Map response;
  colour.classify(bins, ownership);
  share_in_box(ownership, {last.width / step.x, last.height / step.y}, response);

  // The best place has every second lap, the next every fourth, and so on: it may be a look-alike.
  const size_t rank = std::countr_one(tile.lap);
  const Peak peak = find_peaks(response, kNoPrior, rank + 1).back();
  if (peak.score < least) {
    return std::nullopt;
  }
  return at_some_size(picture, last, tile.lap >> rank >> 1)
      .moved_to({tile.box.x + peak.position.x * step.x, tile.box.y + peak.position.y * step.y});
}

}  // namespace dct3d::tracking
