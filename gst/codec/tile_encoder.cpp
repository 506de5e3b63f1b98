// The encoder's decisions. A count of coefficients stands in for bits throughout: at one step size
// the two are close to proportional, and the count comes free with the masks.
#include "codec/tile_encoder.h"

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

/// The magnitude from which a plane's last coefficient is worth coding, by the run before it.
///
/// A level of one for f steps removes 2f - 1 squared steps of error, and a bit is worth about an
/// eighth of a squared step. Its token costs about 4 + 1.5 log2(run + 1) bits.
constexpr uint64_t kStepsPerBit = PlaneSteps::kOne / 16;
constexpr auto kWorthwhile = [] {
  std::array<uint32_t, 64> magnitudes{};
  for (unsigned run = 0; run < 64; run++) {
    const unsigned twice_log2 = std::bit_width((run + 1) * (run + 1)) - 1;
    magnitudes[run] = PlaneSteps::kOne / 2 + 4 * kStepsPerBit + 3 * twice_log2 * kStepsPerBit / 4;
  }
  return magnitudes;
}();

/// Puts a mask in scan order, and drops from its end what is not worth its bits. `base` gives the
/// prediction at a position.
template <class Base>
uint64_t worthwhile(uint64_t mask, const Block& values, Base base, const PlaneSteps& steps) {
  uint64_t chosen = mask == 0 ? 0 : in_scan_order(mask);
  while (chosen != 0) {
    const unsigned place = 63 - std::countl_zero(chosen);
    const uint64_t rest = low_bits(chosen, place);
    const unsigned position = kScan[place];
    const uint64_t needed = kWorthwhile[place - std::bit_width(rest)];
    if (steps.in_steps(static_cast<int16_t>(values[position] - base(position)), position) >=
        needed) {
      break;
    }
    chosen = rest;
  }
  return chosen;
}

/// Codes the cubes of a tile, given their temporal planes.
class CubeEncoder {
 public:
  CubeEncoder(const GroupState& group, const TileSteps& steps, CubeWriter& out)
      : group_(group), kernels_(group.kernels), steps_(steps), out_(out) {}

  /// Plane 0 is on the reference's scale. Of the others, only those in `active` are transformed.
  void encode(const Cube& cube, unsigned active, const Window<const uint8_t>& pixels, size_t index,
              Block& reference) {
    std::array<CodedPlane, 8> planes;
    unsigned mask = 0;
    int count = 0;
    for (; active != 0; active &= active - 1) {
      const unsigned w = std::countr_zero(active);
      const PlaneSteps& steps = steps_.moving->planes[w];
      const uint64_t nonzero = kernels_.differing(cube[w], kZeroBlock, steps.dead_zone);
      planes[w] = {&cube[w], worthwhile(
                                 nonzero, cube[w], [](unsigned) { return 0; }, steps)};
      mask |= unsigned{planes[w].chosen != 0} << w;
      count += std::popcount(nonzero);
    }

    const PlaneSteps& first_steps = (mask == 0 ? steps_.still : steps_.moving)->planes[0];
    planes[0] = plan_update(cube[0], reference, first_steps);
    if (mask == 0 && planes[0].chosen == 0 && !planes[0].cleared) {
      out_.skip();
      return;
    }
    if (std::popcount(mask) >= kFramesTrialPlanes && count >= kFramesTrialCount &&
        encode_frames(pixels.shifted(8 * index), count + std::popcount(planes[0].chosen),
                      reference)) {
      return;
    }

    out_.begin_cube(mask == 0 ? Mode::kStill : Mode::kMoving);
    out_.put_first_update(planes[0], first_steps, reference);
    if (mask != 0) {
      out_.put_plane_mask(mask / 2);
    }
    for (; mask != 0; mask &= mask - 1) {
      const unsigned w = std::countr_zero(mask);
      out_.put_plane(planes[w], steps_.moving->planes[w]);
    }
  }

 private:
  struct Residual {
    uint64_t mask;
    bool cleared;
  };

  /// The sparser of the block's differences from `base`, and from the DC of `base` alone.
  Residual sparser_residual(const Block& block, const Block& base, const PlaneSteps& steps) const {
    const uint64_t kept = kernels_.differing(block, base, steps.dead_zone);
    if (kept <= 1) {
      return {kept, false};
    }
    const uint64_t cleared =
        (kernels_.differing(block, kZeroBlock, steps.dead_zone) & ~uint64_t{1}) | (kept & 1);
    const bool clear = std::popcount(cleared) < std::popcount(kept);
    return {clear ? cleared : kept, clear};
  }

  CodedPlane plan_update(const Block& block, const Block& reference,
                         const PlaneSteps& steps) const {
    const Residual residual = sparser_residual(block, reference, steps);
    const auto base = [&](unsigned position) {
      return residual.cleared && position != 0 ? 0 : reference[position];
    };
    return {&block, worthwhile(residual.mask, block, base, steps), residual.cleared};
  }

  /// Codes the cube frame by frame if that takes fewer coefficients than `to_beat`.
  bool encode_frames(const Window<const uint8_t>& pixels, int to_beat, Block& reference) {
    const PlaneSteps& steps = steps_.moving->frame;
    const size_t frame_count = group_.header.frame_count;
    Cube frames;
    std::array<Block*, 8> list;
    for (size_t t = 0; t < 8; t++) {
      list[t] = &frames[t];
    }
    kernels_.load_frames(pixels, frames);
    kernels_.forward_space(list.data(), frame_count);
    kernels_.rescale(frames.data(), frame_count, group_.quantiser.to_reference());

    // The estimate predicts from the source frames, which spares it the quantisation.
    int count = 0;
    for (size_t t = 0; t < frame_count; t++) {
      count += std::popcount(
          sparser_residual(frames[t], t == 0 ? reference : frames[t - 1], steps).mask);
    }
    if (count >= to_beat) {
      return false;
    }

    out_.begin_cube(Mode::kFrames);
    out_.put_first_update(plan_update(frames[0], reference, steps), steps, reference);
    for (size_t t = 1; t < frame_count; t++) {
      out_.put_next_update(plan_update(frames[t], reference, steps), steps, reference);
    }
    return true;
  }

  const GroupState& group_;
  const Kernels& kernels_;
  const TileSteps steps_;
  CubeWriter& out_;
};

/// Bit w is set if temporal plane w may hold a coefficient.
unsigned active_planes(const Activity& activity, const Activity& idle) {
  unsigned mask = 0;
  for (size_t w = 1; w < 8; w++) {
    mask |= unsigned{activity[w] > idle[w]} << w;
  }
  return mask;
}

}  // namespace

DCT3D_HOT void TileEncoder::encode(const GroupState& group, const InputCanvas& canvas,
                                   const Tile& tile, const TileSteps& steps, Block* references,
                                   CubeWriter& out) noexcept {
  const Kernels& kernels = group.kernels;
  CubeEncoder encoder(group, steps, out);
  for (const CubeRow& row : tile) {
    canvas.prefetch(row);
    const Window<const uint8_t> pixels = canvas.open(row, staging_);
    std::array<Activity, kMaxRowCubes> activities;
    kernels.forward_time(pixels, row.count, cubes_.data(), activities.data());

    std::array<unsigned, kMaxRowCubes> active;
    std::array<Block*, 8 * kMaxRowCubes> blocks;
    size_t block_count = 0;
    for (size_t i = 0; i < row.count; i++) {
      active[i] = active_planes(activities[i], steps.moving->idle);
      for (unsigned planes = active[i] | 1; planes != 0; planes &= planes - 1) {
        blocks[block_count++] = &cubes_[i][std::countr_zero(planes)];
      }
    }
    kernels.forward_space(blocks.data(), block_count);

    for (size_t i = 0; i < row.count; i++) {
      Block& reference = *references++;
      if (group.header.key) {
        reset_to_dc(reference, out.dc(row.component));
      }
      kernels.rescale(cubes_[i].data(), 1, group.quantiser.to_reference());
      encoder.encode(cubes_[i], active[i], pixels, i, reference);
      out.dc(row.component) = reference[0];
    }
  }
}

}  // namespace dct3d
