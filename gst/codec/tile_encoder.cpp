// The encoder's decisions. A count of coefficients stands in for bits throughout: at one step size
// the two are close to proportional, and the count comes free with the masks.
#include "codec/tile_encoder.h"

#include <climits>

#include "codec/hot.h"

namespace dct3d {
namespace {

/// A cube with fewer temporal planes or coefficients than these is not tried frame by frame.
constexpr int kFramesTrialPlanes = 3;
constexpr int kFramesTrialCount = 8;

/// For each byte of a mask from Kernels::differing, its bits moved to their places in the scan.
constexpr auto kScanMasks = [] {
  std::array<std::array<uint64_t, 256>, 8> masks{};
  for (size_t place = 0; place < 64; place++) {
    for (size_t byte = 0; byte < 256; byte++) {
      masks[kScan[place] % 8][byte] |= uint64_t{byte >> (kScan[place] / 8) & 1} << place;
    }
  }
  return masks;
}();

uint64_t in_scan_order(uint64_t mask) {
  uint64_t places = 0;
  for (size_t v = 0; v < 8; v++) {
    places |= kScanMasks[v][mask >> (8 * v) & 0xFF];
  }
  return places;
}

/// In scan order, the coefficients that are worth their bits: those up to the last large one, and
/// one place further.
uint64_t worthwhile(Excess excess) {
  const uint64_t reach = excess.rank == 0 ? 0 : UINT64_MAX >> (63 - std::min(excess.rank, 63U));
  return in_scan_order(excess.mask) & reach;
}

/// Codes cubes whose blocks have been transformed.
class CubeEncoder {
 public:
  CubeEncoder(const GroupState& group, const TileSteps& steps, CubeWriter& out)
      : group_(group), kernels_(group.kernels), steps_(steps), out_(out) {}

  /// `plane` is plane 0, on the reference's scale.
  void encode_still(const Block& plane, Block& reference) {
    const PlaneSteps& steps = steps_.still->planes[0];
    const Excess kept = kernels_.differing(plane, reference, steps.limits);
    if (kept.rank == 0) {
      out_.skip();
      return;
    }
    out_.begin_cube(Mode::kStill);
    put_first_update(plane, plan_update(plane, reference, kept, steps), steps, reference);
  }

  /// Of the cube's other planes, only those in `active` have been transformed.
  void encode_moving(const Block& plane, const Cube& cube, unsigned active,
                     const Window<const uint8_t>& pixels, size_t index, Block& reference) {
    std::array<Excess, 8> excesses;
    unsigned mask = 0;
    int count = 0;
    for (; active != 0; active &= active - 1) {
      const unsigned w = std::countr_zero(active);
      excesses[w] = kernels_.differing(cube[w], kZeroBlock, steps_.moving->planes[w].limits);
      mask |= unsigned{excesses[w].rank != 0} << w;
      count += std::popcount(excesses[w].mask);
    }
    if (mask == 0) {
      return encode_still(plane, reference);
    }

    const PlaneSteps& steps = steps_.moving->planes[0];
    const Plan plan =
        plan_update(plane, reference, kernels_.differing(plane, reference, steps.limits), steps);
    if (std::popcount(mask) >= kFramesTrialPlanes && count >= kFramesTrialCount) {
      Cube frames;
      std::array<Block*, 8> list;
      for (size_t t = 0; t < 8; t++) {
        list[t] = &frames[t];
      }
      kernels_.load_frames(pixels, index, frames);
      kernels_.forward_space(list.data(), list.size());
      if (encode_frames(frames, count + std::popcount(plan.excess.mask), reference)) {
        return;
      }
    }

    out_.begin_cube(Mode::kMoving);
    put_first_update(plane, plan, steps, reference);
    out_.put_plane_mask(mask / 2);
    for (; mask != 0; mask &= mask - 1) {
      const unsigned w = std::countr_zero(mask);
      out_.put_plane({&cube[w], worthwhile(excesses[w])}, steps_.moving->planes[w]);
    }
  }

  /// Codes the cube frame by frame if that takes fewer coefficients than `to_beat`.
  bool encode_frames(Cube& frames, int to_beat, Block& reference) {
    const PlaneSteps& steps = steps_.moving->frame;
    const size_t frame_count = group_.header.frame_count;
    kernels_.rescale(frames.data(), frames.size(), group_.quantiser.to_reference());

    // The survey predicts from the source frames, which spares it the quantisation.
    Survey survey;
    kernels_.survey(reference, frames, steps.limits.low, survey);
    int count = 0;
    for (size_t t = 0; t < frame_count; t++) {
      count += std::min(survey.blocks[t].alone, survey.blocks[t].difference);
    }
    if (count >= to_beat) {
      return false;
    }

    out_.begin_cube(Mode::kFrames);
    for (size_t t = 0; t < frame_count; t++) {
      const bool cleared = survey.blocks[t].alone < survey.blocks[t].difference;
      if (cleared) {
        reset_to_dc(reference, reference[0]);
      }
      const Excess excess = cleared ? against_dc(frames[t], reference[0], steps)
                                    : kernels_.differing(frames[t], reference, steps.limits);
      const CodedPlane plane = {&frames[t], worthwhile(excess), cleared};
      if (t == 0) {
        out_.put_first_update(plane, steps, reference);
      } else {
        out_.put_next_update(plane, steps, reference);
      }
    }
    return true;
  }

 private:
  struct Plan {
    Excess excess;
    bool cleared;
  };

  /// The excess over a flat block. A vector load of a DC that was just stored would stall.
  Excess against_dc(const Block& block, int16_t dc, const PlaneSteps& steps) const {
    const Excess ac = kernels_.differing(block, kZeroBlock, steps.limits);
    const int change = std::abs(static_cast<int16_t>(block[0] - dc));
    return {(ac.mask & ~uint64_t{1}) | (change > steps.limits.low[0]),
            ac.rank > 1 ? ac.rank : change > steps.limits.high[0]};
  }

  /// Whether the block is sparser against the whole reference, or against its DC alone.
  Plan plan_update(const Block& block, const Block& reference, Excess kept,
                   const PlaneSteps& steps) const {
    const Excess alone = against_dc(block, reference[0], steps);
    const bool cleared = std::popcount(alone.mask) < std::popcount(kept.mask);
    return {cleared ? alone : kept, cleared};
  }

  void put_first_update(const Block& block, const Plan& plan, const PlaneSteps& steps,
                        Block& reference) {
    if (plan.cleared) {
      reset_to_dc(reference, reference[0]);
    }
    out_.put_first_update({&block, worthwhile(plan.excess), plan.cleared}, steps, reference);
  }

  const GroupState& group_;
  const Kernels& kernels_;
  const TileSteps steps_;
  CubeWriter& out_;
};

}  // namespace

DCT3D_HOT void TileEncoder::encode(const GroupState& group, const InputCanvas& canvas,
                                   const Tile& tile, const TileSteps& steps, Block* references,
                                   CubeWriter& out) noexcept {
  const Kernels& kernels = group.kernels;
  CubeEncoder encoder(group, steps, out);
  for (const CubeRow& row : tile) {
    const Lookahead ahead = canvas.ahead_of(row);
    const Window<const uint8_t> pixels = canvas.open(row, staging_);
    std::array<Change, kMaxRowCubes> changes;
    kernels.load_stills(pixels, row.count, stills_.data(), changes.data());

    std::array<Mode, kMaxRowCubes> modes;
    std::array<unsigned, kMaxRowCubes> active{};
    std::array<Block*, 8 * kMaxRowCubes> blocks;
    size_t block_count = 0;
    for (size_t i = 0; i < row.count; i++) {
      modes[i] = steps.moving->forecast.mode_of(changes[i]);
      blocks[block_count] = modes[i] == Mode::kFrames ? cubes_[i].data() : &stills_[i];
      block_count++;
      if (modes[i] == Mode::kMoving) {
        Activity activity;
        kernels.forward_time(pixels, i, cubes_[i], activity);
        active[i] = steps.moving->forecast.active_planes(activity);
      } else if (modes[i] == Mode::kFrames) {
        kernels.load_frames(pixels, i, cubes_[i]);
        active[i] = 0xFE;
      }
      for (unsigned planes = active[i]; planes != 0; planes &= planes - 1) {
        blocks[block_count++] = &cubes_[i][std::countr_zero(planes)];
      }
    }
    kernels.forward_space(blocks.data(), block_count);
    kernels.rescale(stills_.data(), row.count, group.quantiser.to_reference());

    for (size_t i = 0; i < row.count; i++) {
      ahead.fetch(i);
      if (group.header.key) {
        out.dc().start(row, i, &references[i]);
      }
      if (modes[i] == Mode::kFrames) {
        encoder.encode_frames(cubes_[i], INT_MAX, references[i]);
      } else if (active[i] == 0) {
        encoder.encode_still(stills_[i], references[i]);
      } else {
        encoder.encode_moving(stills_[i], cubes_[i], active[i], pixels, i, references[i]);
      }
    }
    out.dc().end_row(row, references);
    references += row.count;
  }
}

}  // namespace dct3d
