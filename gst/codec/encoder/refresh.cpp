// Counts the frames of key intervals and rounds, and picks each group's band.
#include "codec/encoder/refresh.h"

#include <algorithm>

namespace dct3d {
namespace {

/// A band is never less than a tile. Where the costliest would make its group more than this many
/// times the mean, the round is shortened until it does not.
constexpr double kRefreshPeak = 1.75;

/// The weight of the last group in the background.
constexpr double kNovelty = 0.125;

}  // namespace

bool Refresh::is_key_due(const EncoderSettings& settings) const {
  return key_due_ ||
         (!settings.refreshes() && (in_bands_ || frames_since_key_ >= settings.key_interval));
}

size_t Refresh::frames_left(const EncoderSettings& settings) const {
  if (is_key_due(settings)) {
    return settings.key_interval;
  }
  if (!settings.refreshes()) {
    return settings.key_interval - frames_since_key_;
  }
  return std::min(settings.key_interval, round_ ? round_->frames_left : SIZE_MAX);
}

Band Refresh::next_band(Round& round, const Costs& costs, size_t frames, size_t group_size) const {
  const size_t first = round.next_tile;
  const size_t tiles = costs.fresh().size();
  // Every tile counts for a byte more, so that a blank picture takes a round too.
  const auto cost = [&](size_t tile) { return costs.fresh()[tile] + byte_; };
  const double left = costs.of_band({first, tiles - first}) + byte_ * (tiles - first);
  double share = (left - round.credit) * frames / round.frames_left;
  if (background_) {
    const double peak = std::ranges::max(costs.fresh()) + byte_ * *background_;
    const double least = (peak / kRefreshPeak - byte_ * *background_) * frames / group_size;
    round.hurried |= least > share;
    share = std::max(share, least);
  }
  round.credit += share;

  size_t& next = round.next_tile;
  while (next < tiles &&
         (next == 0 || frames >= round.frames_left || cost(next) < 2 * round.credit)) {
    round.credit -= cost(next++);
  }
  return next > first ? Band{first, next - first} : Band{};
}

void Refresh::plan(const EncoderSettings& settings, const Costs& costs, GroupHeader& header) {
  const size_t frames = header.frame_count;
  const size_t left = frames_left(settings);
  header.key = is_key_due(settings);
  key_due_ = false;
  in_bands_ = !header.key && settings.refreshes();
  frames_since_key_ = (header.key ? 0 : frames_since_key_) + frames;
  if (!in_bands_) {
    // A key group starts a round too. Bands follow it at once, so that the rate is steady, but pass
    // over the first tile, so that nobody seeks to them when the key group is at hand.
    const bool opens = settings.refreshes() && frames < left;
    round_ = opens ? std::optional(Round{left - frames, 1}) : std::nullopt;
    return;
  }
  Round round = round_.value_or(Round{left});
  round.frames_left = left;
  header.refresh = next_band(round, costs, frames, settings.group_size);
  round.frames_left -= std::min(frames, left);
  const bool ends =
      round.frames_left == 0 || (round.hurried && round.next_tile == costs.fresh().size());
  round_ = ends ? std::nullopt : std::optional(round);
}

void Refresh::record(const GroupHeader& header, const Costs& costs, size_t bytes) {
  byte_ = 1 / (costs.ratio() * fresh_shrinkage(header.step_index));
  if (!header.key) {
    const double outside = bytes - costs.of_band(header.refresh) / byte_;
    background_ = std::lerp(background_.value_or(outside), outside, kNovelty);
  }
}

}  // namespace dct3d
