// Takes each row of cubes through three stages: transform, plan and write. Within a stage the cubes
// are independent, so the CPU overlaps their long chains of vector operations.
#include "codec/encoder/tile_encoder.h"

#include "codec/format/hot.h"

namespace dct3d {
namespace {

/// Asks for the reference that is due about a tile after this one. It may lie past the last.
void fetch_ahead(const Block& reference) {
  const uintptr_t address = reinterpret_cast<uintptr_t>(&reference) + 24 * sizeof(Block);
  __builtin_prefetch(reinterpret_cast<const void*>(address));
  __builtin_prefetch(reinterpret_cast<const void*>(address + 64));
}

}  // namespace

TileEncoder::Kinds TileEncoder::transform(const GroupState& group, const Forecast& forecast,
                                          const Window<const uint8_t>& pixels, size_t count) {
  const Kernels& kernels = group.kernels;
  std::array<Change, kMaxRowCubes> changes;
  kernels.load_stills(pixels, count, stills_.data(), changes.data());

  Kinds kinds;
  std::array<Block*, 8 * kMaxRowCubes> blocks;
  size_t queued = 0;
  for (size_t i = 0; i < count; i++) {
    const Mode mode = forecast.mode_of(changes[i]);
    kinds.moving |= unsigned{mode == Mode::kMoving} << i;
    kinds.frames |= unsigned{mode == Mode::kFrames} << i;
    blocks[queued] = &stills_[i];
    queued += mode != Mode::kFrames;
  }
  for_each_bit(kinds.frames, [&](size_t i) {
    kernels.load_frames(pixels, i, cubes_[i]);
    for (Block& frame : cubes_[i]) {
      blocks[queued++] = &frame;
    }
  });
  std::array<Activity, kMaxRowCubes> activities;
  for_each_bit(kinds.moving,
               [&](size_t i) { kernels.forward_time(pixels, i, cubes_[i], activities[i]); });
  for_each_bit(kinds.moving, [&](size_t i) {
    active_[i] = forecast.active_planes(activities[i]);
    for (size_t w = 1; w < 8; w++) {
      blocks[queued] = &cubes_[i][w];
      queued += active_[i] >> w & 1;
    }
  });
  kernels.forward_space(blocks.data(), queued);
  kernels.rescale(stills_.data(), count, group.quantiser.factors(0));
  return kinds;
}

unsigned TileEncoder::plan(const GroupState& group, const TileSteps& steps,
                           const Window<const uint8_t>& pixels, size_t first, size_t count,
                           Kinds kinds, Block* references) {
  const CubePlanner planner(group, steps);
  const unsigned chosen = ((1U << count) - 1) << first;
  const unsigned changed = group.kernels.changed(&stills_[first], &references[first], count,
                                                 steps.still->planes[0].limits)
                           << first;
  unsigned frames = kinds.frames & chosen;
  unsigned moving = 0;

  std::array<int, kMaxRowCubes> motion_counts;
  for_each_bit(kinds.moving & chosen, [&](size_t i) {
    motion_counts[i] = planner.quantise_motion(cubes_[i], active_[i], coded_[i]);
    moving |= unsigned{motion_counts[i] > 0} << i;
  });
  for_each_bit(frames, [&](size_t i) { planner.plan_frames(cubes_[i], references[i], coded_[i]); });
  for_each_bit(changed & ~moving & ~frames,
               [&](size_t i) { planner.plan_still(stills_[i], references[i], coded_[i]); });
  for_each_bit(moving, [&](size_t i) {
    planner.plan_moving(stills_[i], motion_counts[i], pixels, i, cubes_[i], references[i],
                        coded_[i]);
    frames |= unsigned{coded_[i].mode == Mode::kFrames} << i;
  });
  for (size_t t = 0; frames != 0 && t < group.header.frame_count; t++) {
    for_each_bit(frames,
                 [&](size_t i) { planner.quantise_frame(cubes_[i], t, references[i], coded_[i]); });
  }
  return changed | moving | frames;
}

DCT3D_HOT void TileEncoder::encode(const GroupState& group, const InputCanvas& canvas,
                                   const Tile& tile, const TileSteps& steps, Block* references,
                                   CubeWriter& out) noexcept {
  TileWindows<const uint8_t> windows;
  canvas.open(tile, staging_, windows);
  for (const CubeRow& row : tile) {
    canvas.prefetch(row);
    const Window<const uint8_t>& pixels = windows[&row - tile.begin()];
    const Kinds kinds = transform(group, steps.moving->forecast, pixels, row.count);

    // In a key group, a reference is only known once the cube before it has been planned.
    const size_t batch = group.header.key ? 1 : row.count;
    unsigned coded = 0;
    for (size_t i = 0; i < row.count; i += batch) {
      if (group.header.key) {
        out.dc().start(row, i, &references[i]);
      }
      coded |= plan(group, steps, pixels, i, batch, kinds, references);
    }
    out.dc().end_row(row, references);

    for (size_t i = 0; i < row.count; i++) {
      fetch_ahead(references[i]);
      if (coded >> i & 1) {
        out.put(coded_[i]);
      } else {
        out.skip();
      }
    }
    references += row.count;
  }
}

}  // namespace dct3d
