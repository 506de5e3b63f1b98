// The encoder's decisions for a cube. A count of coefficients stands in for bits throughout: at one
// step size the two are close to proportional, and counting is nearly free.
#pragma once

#include <bit>

#include "codec/encoder/coded_cube.h"
#include "codec/format/group_state.h"

namespace dct3d {

/// Quantises transformed blocks, and updates their references as the decoder will.
class CubePlanner {
 public:
  CubePlanner(const GroupState& group, const TileSteps& steps)
      : group_(group), kernels_(group.kernels), steps_(steps) {}

  /// `plane` is temporal plane 0, on the reference's scale.
  void plan_still(const Block& plane, Block& reference, CodedCube& coded) const {
    const PlaneSteps& steps = steps_.still->planes[0];
    coded.mode = Mode::kStill;
    survey(plane, reference, steps, coded, 0);
    quantise(plane, reference, steps, coded, 0);
  }

  /// Quantises those of temporal planes 1 to 7 that are `active`, and returns their count of
  /// levels.
  int quantise_motion(Cube& cube, unsigned active, CodedCube& coded) const {
    int count = 0;
    coded.planes = 0;
    for_each_bit(active, [&](size_t w) {
      Block unused;
      reset_to_dc(unused, 0);
      kernels_.rescale(&cube[w], 1, group_.quantiser.factors(w));
      coded.cleared[w] = false;
      quantise(cube[w], unused, steps_.moving->planes[w], coded, w);
      coded.planes |= unsigned{coded.places[w] != 0} << w;
      count += std::popcount(coded.places[w]);
    });
    return count;
  }

  /// Completes a cube after quantise_motion(), frame by frame if that takes fewer coefficients.
  void plan_moving(const Block& plane, int motion_count, const Window<const uint8_t>& pixels,
                   size_t index, Cube& frames, Block& reference, CodedCube& coded) const {
    const PlaneSteps& steps = steps_.moving->planes[0];
    const int count = survey(plane, reference, steps, coded, 0) + motion_count;
    if (std::popcount(coded.planes) >= kFramesTrialPlanes && motion_count >= kFramesTrialCount) {
      const bool cleared = coded.cleared[0];
      std::array<Block*, 8> list;
      for (size_t t = 0; t < 8; t++) {
        list[t] = &frames[t];
      }
      kernels_.load_frames(pixels, index, frames);
      kernels_.forward_space(list.data(), list.size());
      if (plan_frames(frames, reference, coded) < count) {
        return;
      }
      coded.cleared[0] = cleared;
    }
    coded.mode = Mode::kMoving;
    quantise(plane, reference, steps, coded, 0);
  }

  /// Leaves the levels to quantise_frame(), and returns about how many there will be. Surveying
  /// against the source frames needs no quantisation, so no frame waits for another.
  int plan_frames(Cube& frames, const Block& reference, CodedCube& coded) const {
    coded.mode = Mode::kFrames;
    kernels_.rescale(frames.data(), frames.size(), group_.quantiser.factors(0));
    int count = 0;
    for (size_t t = 0; t < group_.header.frame_count; t++) {
      count +=
          survey(frames[t], t == 0 ? reference : frames[t - 1], steps_.moving->frame, coded, t);
    }
    return count;
  }

  void quantise_frame(const Cube& frames, size_t t, Block& reference, CodedCube& coded) const {
    quantise(frames[t], reference, steps_.moving->frame, coded, t);
  }

 private:
  /// A cube with fewer temporal planes or coefficients than these is not tried frame by frame.
  static constexpr int kFramesTrialPlanes = 3;
  static constexpr int kFramesTrialCount = 8;

  /// Chooses between the whole reference and its DC alone, and returns the count for the choice.
  int survey(const Block& block, const Block& reference, const PlaneSteps& steps, CodedCube& coded,
             size_t k) const {
    const Survey counts = kernels_.survey(block, reference, steps.zero_limits);
    coded.cleared[k] = counts.cleared < counts.kept;
    return std::min(counts.cleared, counts.kept);
  }

  void quantise(const Block& block, Block& reference, const PlaneSteps& steps, CodedCube& coded,
                size_t k) const {
    static constexpr auto kKeep = [] {
      std::array<Block, 2> masks = {Block{}, kDcMask};
      masks[0].fill(-1);
      return masks;
    }();
    coded.places[k] =
        kernels_.quantise(block, reference, kKeep[coded.cleared[k]], steps, coded.levels[k]);
  }

  const GroupState& group_;
  const Kernels& kernels_;
  const TileSteps steps_;
};

}  // namespace dct3d
