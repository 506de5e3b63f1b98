// Features from a dct3d stream's coefficients, at a cost only where it has coded something.
#include "motion/stream_features.h"

#include <utility>

#include "codec/format/error.h"
#include "motion/realign.h"

namespace dct3d::motion {
namespace {

/// A quantiser's error, in steps.
constexpr double kQuantisationError = 0.4;

}  // namespace

const Features* StreamFeatures::read(Bytes packet) {
  damage_.clear();
  const std::optional<FrameMarker> marker = read_marker(packet);
  if (!marker) {
    return read_group(packet) ? &show(0) : nullptr;
  }
  const bool belongs = header_ && marker->group == static_cast<uint8_t>(header_->number) &&
                       marker->index >= next_frame_ && marker->index < header_->frame_count;
  return belongs ? &show(marker->index) : nullptr;
}

void StreamFeatures::reset() {
  reader_.reset();
  header_.reset();
}

bool StreamFeatures::read_group(Bytes packet) {
  next_frame_ = kGroupFrames;
  try {
    header_ = read_header(packet);
  } catch (const DamagedStream& error) {
    damage_ = error.what();
    return false;
  }
  const GroupHeader& header = *header_;
  if (!reader_.can_read(header)) {
    return false;
  }
  if (!reader_.continues(header)) {
    coded_.resize({header.format.width, header.format.height});
    stale_.assign(Tiling(header.format).tile_count(), 1);
    updates_.resize(stale_.size());
  }
  coded_.transform = header.transform;
  coded_.coarseness = static_cast<float>(kQuantisationError * step_size(header.step_index) *
                                         header.volume[0] / 16 / kBlock);
  picker_.emplace(header);
  update_count_ = 0;
  bool whole = true;
  const DecodeReport report =
      reader_.read(header, payload_of(packet), [&](const CoefficientReader::Visit& visit) {
        whole &= visit.known;
        if (visit.parsed.renewed || visit.parsed.coded != 0 || stale_[visit.tile] != 0) {
          add_tile(visit);
        }
      });
  if (report.damaged()) {
    damage_ =
        (report.follows_gap ? "a group is missing before group " : "tiles are lost in group ") +
        std::to_string(header.number);
  }
  if (!whole) {
    std::ranges::fill(stale_, 1);
  }
  return whole;
}

void StreamFeatures::add_tile(const CoefficientReader::Visit& visit) {
  const int tile = static_cast<int>(visit.tile);
  const int across = coded_.raster.strips_in_row();
  Update& update = updates_[update_count_++];
  update.strip = tile + tile / across * across;
  update.moving = visit.parsed.moving() != 0;
  stale_[tile] = update.moving;
  picker_->pick(visit, update.frames);
}

DCT3D_WIDE void StreamFeatures::apply_updates(size_t frame) {
  const int across = coded_.raster.strips_in_row();
  const int strips = coded_.raster.strips();
  for (const Update& update : std::span(updates_).first(update_count_)) {
    for (int half = 0; half < 2 && (frame == 0 || update.moving); half++) {
      if (const int strip = update.strip + half * across; strip < strips) {
        picker_->convert(update.frames[half][frame], coded_.strips[strip]);
        coded_.changed[strip] = 1;
      }
    }
  }
}

const Features& StreamFeatures::show(size_t frame) {
  next_frame_ = frame + 1;
  const Shift shift = header_->shifts[frame];
  std::ranges::fill(coded_.changed, std::exchange(shift_, shift) != shift);
  apply_updates(frame);
  if (shift == Shift{}) {
    return coded_;
  }
  const bool changed = std::ranges::count(coded_.changed, 1) > 0;
  if (changed) {
    realign(coded_, shift, realigned_);
  }
  std::ranges::fill(realigned_.changed, changed);
  return realigned_;
}

}  // namespace dct3d::motion
