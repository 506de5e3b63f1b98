// Works on sets of cubes, one plane or frame at a time, so that the kernels get batches of blocks
// that share a quantiser and do not wait for each other.
#include "codec/encoder/tile_encoder.h"

#include <utility>
#include "codec/format/hot.h"

namespace dct3d {
namespace {

/// Turns a mask for each cube into a set of cubes for each of the masks' bits.
void spread(unsigned mask, size_t cube, std::array<CubeSet, 8>& sets) {
  for (size_t k = 0; k < 8; k++) {
    sets[k] |= CubeSet{mask >> k & 1} << cube;
  }
}

}  // namespace

void TileEncoder::start(const GroupWriting& group) {
  group_ = &group;
  padded_frames_ = std::bit_ceil(group.header.frame_count);
  offset_.reset();
}

void TileEncoder::choose_steps(bool fresh, int offset) {
  if (offset != offset_ || fresh != fresh_) [[unlikely]] {
    fresh_ = fresh;
    offset_ = offset;
    steps_ = group_->steps.of_tile(group_->header, fresh, offset);
    calm_ = steps_.moving->forecast.calm(padded_frames_, steps_.still->forecast);
  }
}

/// Each of these two returns the first slot of the result.
size_t TileEncoder::transform_blocks(CubeSet cubes, const Block* blocks, size_t stride) {
  std::array<const Block*, kMaxTileCubes> list;
  size_t count = 0;
  for_each_bit(cubes, [&](size_t cube) { list[count++] = blocks + cube * stride; });
  group_->kernels.forward_blocks(list.data(), count, &coded_.levels[used_slots_ / 4]);
  return std::exchange(used_slots_, used_slots_ + round_up(count, 4));
}

size_t TileEncoder::transform_frames(CubeSet cubes, size_t t) {
  std::array<PixelBlock, kMaxTileCubes> list;
  size_t count = 0;
  for_each_bit(cubes, [&](size_t cube) {
    const Window<const uint8_t>& window = windows_[places_[cube].row];
    list[count++] = {window.frame[t] + 8 * places_[cube].index, window.stride};
  });
  group_->kernels.forward_pixels(list.data(), count, &coded_.levels[used_slots_ / 4]);
  return std::exchange(used_slots_, used_slots_ + round_up(count, 4));
}

/// Makes block k of each cube an update of its reference, from the coefficients at `slot`.
void TileEncoder::update(CubeSet cubes, size_t k, size_t slot, const UpdateQuanta& quanta,
                         Block* references, Cubes& coded) {
  std::array<Block*, kMaxTileCubes> list;
  size_t count = 0;
  for_each_bit(cubes, [&](size_t cube) { list[count++] = &references[cube]; });
  uint64_t cleared =
      group_->kernels.update(&coded_.levels[slot / 4], list.data(), count,
                             fresh_ && k == 0 ? quanta.fresh : quanta.usual, &coded_.places[slot]);
  for_each_bit(cubes, [&](size_t cube) {
    coded[cube].slots[k] = static_cast<uint16_t>(slot);
    coded[cube].cleared |= (cleared & 1) << k;
    coded[cube].blocks |= ((cleared & 1) | (coded_.places[slot++] != 0)) << k;
    cleared /= 2;
  });
}

int TileEncoder::count_levels(const CodedCube& cube) const {
  int count = 0;
  for_each_bit(cube.blocks,
               [&](size_t k) { count += std::popcount(coded_.places[cube.slots[k]]); });
  return count;
}

/// Codes temporal planes 1 to 7, and returns the cubes that have a level there.
CubeSet TileEncoder::code_planes(CubeSet cubes) {
  const Kernels& kernels = group_->kernels;
  std::array<Activity, kMaxTileCubes> activities;
  for_each_bit(cubes, [&](size_t cube) {
    kernels.forward_time(windows_[places_[cube].row], places_[cube].index, planes_[cube],
                         activities[cube]);
  });
  std::array<CubeSet, 8> active{};
  for_each_bit(cubes, [&](size_t cube) {
    spread(steps_.moving->forecast.active_planes(activities[cube]), cube, active);
  });
  CubeSet moving = 0;
  for (size_t w = 1; w < 8; w++) {
    if (active[w] == 0) {
      continue;
    }
    size_t slot = transform_blocks(active[w], &planes_[0][w], 8);
    kernels.quantise(&coded_.levels[slot / 4], std::popcount(active[w]),
                     steps_.moving->planes[w - 1], &coded_.places[slot]);
    for_each_bit(active[w], [&](size_t cube) {
      const bool any = coded_.places[slot] != 0;
      coded_.cubes[cube].slots[w] = static_cast<uint16_t>(slot++);
      coded_.cubes[cube].blocks |= any << w;
      moving |= CubeSet{any} << cube;
    });
  }
  return moving;
}

void TileEncoder::code_frames(CubeSet cubes, Block* references, Cubes& coded) {
  std::array<CubeSet, 8> changed{};
  for_each_bit(cubes, [&](size_t cube) { spread(prospects_[cube].changed_frames, cube, changed); });
  for (size_t t = 0; t < group_->header.frame_count; t++) {
    if (changed[t] != 0) {
      update(changed[t], t, transform_frames(changed[t], t), steps_.moving->frame, references,
             coded);
    }
  }
}

/// Hands the cubes whose motion comes to nothing over to the still ones.
void TileEncoder::code_moving(const Tile& tile, Survey& survey, Block* references) {
  const size_t frame_count = group_->header.frame_count;
  std::array<Activity, kMaxTileCubes + 1> changes;
  for (size_t r = 0; r < tile.row_count; r++) {
    if (const CubeRow& row = tile.storage[r]; row.among(survey.moving) != 0) {
      group_->kernels.measure(windows_[r], padded_frames_, round_up(row.count, 2),
                              &changes[row.first]);
    }
  }
  CubeSet tried = 0;
  for_each_bit(survey.moving, [&](size_t cube) {
    prospects_[cube] = steps_.moving->forecast.prospect(changes[cube], frame_count);
    tried |= CubeSet{prospects_[cube].planes_worth_trying} << cube;
  });

  CubeSet planes = code_planes(tried);
  // A change in few pixels can be large and yet leave every plane idle.
  const CubeSet calmed = tried & ~planes & ~survey.flashing;
  survey.still |= calmed;
  CubeSet frames = survey.moving & ~planes & ~calmed;

  CubeSet doubtful = 0;
  for_each_bit(planes, [&](size_t cube) {
    doubtful |= CubeSet{count_levels(coded_.cubes[cube]) > prospects_[cube].levels_to_beat &&
                        std::popcount(coded_.cubes[cube].blocks) >= 3}
                << cube;
  });
  for_each_bit(frames | doubtful, [&](size_t cube) {
    trial_references_[cube] = references[cube];
    trials_[cube] = {};
  });
  if (planes != 0) {
    update(planes, 0, transform_blocks(planes, &planes_[0][0], 8), steps_.moving->plane_zero,
           references, coded_.cubes);
  }
  code_frames(frames | doubtful, trial_references_.data(), trials_);
  for_each_bit(doubtful, [&](size_t cube) {
    frames |= CubeSet{count_levels(trials_[cube]) + 1 * std::popcount(trials_[cube].blocks) <
                      1 * (count_levels(coded_.cubes[cube]) +
                           1 * std::popcount(coded_.cubes[cube].blocks))}
              << cube;
  });
  coded_.planes = planes & ~frames;
  for_each_bit(frames, [&](size_t cube) {
    references[cube] = trial_references_[cube];
    coded_.cubes[cube] = trials_[cube];
    coded_.frames |= CubeSet{fresh_ || trials_[cube].blocks != 0} << cube;
  });
}

void TileEncoder::code_stills(const Tile& tile, CubeSet cubes, Block* references) {
  for (size_t r = 0; r < tile.row_count && padded_frames_ > 1; r++) {
    if (const CubeRow& row = tile.storage[r]; row.among(cubes) != 0) {
      group_->kernels.load_stills(windows_[r], padded_frames_, round_up(row.count, 2),
                                  &stills_[row.first]);
    }
  }
  const size_t slot =
      padded_frames_ > 1 ? transform_blocks(cubes, stills_.data(), 1) : transform_frames(cubes, 0);
  update(cubes, 0, slot, steps_.still->plane_zero, references, coded_.cubes);
}

/// Replaces the exact DCs of a fresh tile with levels for their differences from the predictions.
/// What that changes carries through a cube's later frames.
void TileEncoder::code_dcs(const Tile& tile, CubeSet still, Block* references,
                           DcPredictor& predictor) {
  for (const CubeRow& row : tile) {
    for (size_t i = 0, index = row.first; i < row.count; i++, index++) {
      const UpdateQuanta& quanta = still >> index & 1           ? steps_.still->plane_zero
                                   : coded_.planes >> index & 1 ? steps_.moving->plane_zero
                                                                : steps_.moving->frame;
      CodedCube& cube = coded_.cubes[index];
      const size_t slot = cube.slots[0];
      const int exact = coded_.dc_level(slot);
      const int predicted = predictor.predict(row, i);
      const int level = quanta.quantise_dc(exact - predicted);
      const auto dc = static_cast<int16_t>(predicted + level * quanta.usual.multipliers[0]);
      predictor.record(row, i, dc);
      references[index][0] = static_cast<int16_t>(references[index][0] + dc - exact);
      coded_.dc_level(slot) = static_cast<int16_t>(level);
      coded_.places[slot] = (coded_.places[slot] & ~Places{1}) | (level != 0);
      cube.blocks = (cube.blocks & ~1U) | (coded_.places[slot] != 0);
    }
  }
}

DCT3D_HOT void TileEncoder::encode(size_t index, int offset, const TileMemory& memory,
                                   SliceWriter& out) noexcept {
  const GroupHeader& header = group_->header;
  choose_steps(header.is_fresh(index), offset);
  const Tile tile = group_->tiling.tile(index);
  group_->canvas.open(tile, staging_, windows_);
  const int still_index = header.step_index + kQuarters * offset -
                          (fresh_ ? header.fresh_refinement : header.still_refinement);
  Survey survey = survey_tile({group_->kernels, padded_frames_, calm_, still_index, fresh_},
                              group_->canvas, tile, windows_, memory);
  if ((survey.still | survey.moving) == 0) {
    return out.skip_tile();
  }

  Block* const references = memory.references;
  for (size_t r = 0; r < tile.row_count; r++) {
    const CubeRow& row = tile.storage[r];
    for_each_bit(row.among(survey.still | survey.moving), [&](size_t i) {
      places_[row.first + i] = {static_cast<uint8_t>(r), static_cast<uint8_t>(i)};
      coded_.cubes[row.first + i] = {};
      __builtin_prefetch(&references[row.first + i][0]);
      __builtin_prefetch(&references[row.first + i][32]);
    });
  }
  if (fresh_) {
    std::memset(references, 0, tile.cube_count * sizeof(Block));
  }
  used_slots_ = 0;
  coded_.still = coded_.planes = coded_.frames = 0;
  if (survey.moving != 0) {
    code_moving(tile, survey, references);
  }
  if (survey.still != 0) {
    code_stills(tile, survey.still, references);
  }
  if (fresh_) {
    code_dcs(tile, survey.still, references, out.dc());
  }
  for_each_bit(survey.still,
               [&](size_t cube) { coded_.still |= CubeSet{coded_.cubes[cube].blocks} << cube; });
  out.put(coded_, fresh_, offset);
}

}  // namespace dct3d
