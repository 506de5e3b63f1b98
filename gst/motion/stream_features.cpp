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
  const bool anew = !reader_.continues(header);
  if (anew) {
    const size_t tiles = Tiling(header.format).tile_count();
    coded_.resize({header.format.width, header.format.height});
    references_.assign(tiles, {});
    moving_ = allocate_aligned<Moving>(tiles);
    stale_.assign(tiles, 0);
  }
  std::ranges::fill(coded_.changed, 0);
  coded_.transform = header.transform;
  coded_.coarseness = static_cast<float>(kQuantisationError * step_size(header.step_index) *
                                         header.volume[0] / 16 / kBlock);
  picker_.emplace(header);
  moving_count_ = 0;
  bool whole = true;
  const DecodeReport report =
      reader_.read(header, payload_of(packet), [&](const CoefficientReader::Visit& visit) {
        whole &= visit.known;
        if (const CubeSet cubes = anew || visit.parsed.renewed ? ~CubeSet{0} : visit.parsed.coded;
            cubes != 0 || stale_[visit.tile] != 0) {
          add_tile(visit, cubes);
        }
      });
  if (report.damaged()) {
    damage_ =
        (report.follows_gap ? "a group is missing before group " : "tiles are lost in group ") +
        std::to_string(header.number);
  }
  if (!whole) {
    shift_.reset();
  }
  return whole;
}

inline void StreamFeatures::update(int tile, int half, const Block& picked) {
  const int across = coded_.raster.strips_in_row();
  if (const size_t strip = tile + (tile / across + half) * across; strip < coded_.strips.size()) {
    picker_->convert(picked, coded_.strips[strip]);
    coded_.changed[strip] = 1;
  }
}

DCT3D_WIDE void StreamFeatures::add_tile(const CoefficientReader::Visit& visit, CubeSet cubes) {
  const int tile = static_cast<int>(visit.tile);
  TilePicker::Pair& references = references_[tile];
  const unsigned strips = picker_->pick_references(visit, cubes, references);
  const bool moves = visit.parsed.moving() != 0;
  const bool stale = std::exchange(stale_[tile], moves) != 0;
  if (moves) {
    Moving& moving = moving_[moving_count_++];
    moving.tile = tile;
    return picker_->pick_frames(visit, references, moving.frames);
  }
  for (int half = 0; half < 2; half++) {
    if (stale || (strips >> half & 1) != 0) {
      update(tile, half, references[half]);
    }
  }
}

DCT3D_WIDE void StreamFeatures::update_moving(size_t frame) {
  for (const Moving& moving : std::span(moving_.get(), moving_count_)) {
    update(moving.tile, 0, moving.frames[0][frame]);
    update(moving.tile, 1, moving.frames[1][frame]);
  }
}

const Features& StreamFeatures::show(size_t frame) {
  next_frame_ = frame + 1;
  const Shift shift = header_->shifts[frame];
  // A group's first frame also has the changes of its still tiles.
  if (const bool jumped = std::exchange(shift_, shift) != shift; jumped || frame > 0) {
    std::ranges::fill(coded_.changed, jumped);
  }
  update_moving(frame);
  if (shift == Shift{}) {
    return coded_;
  }
  const bool changed = coded_.any_changed();
  if (changed) {
    realign(coded_, shift, realigned_);
  }
  std::ranges::fill(realigned_.changed, changed);
  return realigned_;
}

}  // namespace dct3d::motion
