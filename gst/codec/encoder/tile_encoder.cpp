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
    still_index_ =
        group_->header.still_index(group_->header.step_index + kQuarters * offset, fresh);
    calm_ = steps_.moving->forecast.calm(group_->header.frame_count, steps_.still->forecast);
  }
}

/// A short group is filled up with its last frames in reverse, which adds no jump in time.
void TileEncoder::open(const Tile& tile) {
  group_->canvas.open(tile, staging_, windows_);
  const size_t count = group_->header.frame_count;
  for (size_t t = count; t < padded_frames_; t++) {
    for (size_t r = 0; r < tile.row_count; r++) {
      windows_[r].frame[t] = windows_[r].frame[2 * count - 1 - t];
    }
  }
}

/// Each of these three returns the first slot of the result.
size_t TileEncoder::transform_planes(CubeSet cubes, size_t w) {
  std::array<const Block*, kMaxTileCubes> list;
  size_t count = 0;
  for_each_bit(cubes, [&](size_t cube) { list[count++] = &planes_[cube][w]; });
  group_->kernels.forward_blocks(list.data(), count, &coded_.levels[used_slots_ / 4]);
  return std::exchange(used_slots_, used_slots_ + round_up(count, 4));
}

size_t TileEncoder::transform_pixels(std::span<const PixelBlock> blocks) {
  group_->kernels.forward_pixels(blocks.data(), blocks.size(), &coded_.levels[used_slots_ / 4]);
  return std::exchange(used_slots_, used_slots_ + round_up(blocks.size(), 4));
}

size_t TileEncoder::transform_frames(CubeSet cubes, size_t t) {
  std::array<PixelBlock, kMaxTileCubes> list;
  size_t count = 0;
  for_each_bit(cubes, [&](size_t cube) {
    const Window& window = windows_[places_[cube].row];
    list[count++] = {window.frame[t] + 8 * places_[cube].index, window.stride};
  });
  return transform_pixels({list.data(), count});
}

/// Makes block k of each cube an update of its reference, from the coefficients at `slot`. Returns
/// the cubes whose references change.
CubeSet TileEncoder::update(CubeSet cubes, size_t k, size_t slot, const UpdateQuanta& quanta) {
  std::array<Block*, kMaxTileCubes> list;
  size_t count = 0;
  for_each_bit(cubes, [&](size_t cube) { list[count++] = &references_[cube]; });
  uint64_t cleared =
      group_->kernels.update(&coded_.levels[slot / 4], list.data(), count,
                             fresh_ && k == 0 ? quanta.fresh : quanta.usual, &coded_.places[slot]);
  CubeSet changed = 0;
  for_each_bit(cubes, [&](size_t index) {
    const uint64_t any = (cleared & 1) | (coded_.places[slot] != 0);
    CodedCube& cube = coded_.cubes[index];
    cube.slots[k] = static_cast<uint16_t>(slot++);
    cube.cleared |= (cleared & 1) << k;
    cube.blocks |= any << k;
    changed |= any << index;
    cleared /= 2;
  });
  return changed;
}

/// Codes temporal planes 1 to 7, and returns the cubes that have a level there.
CubeSet TileEncoder::code_planes(CubeSet cubes, CubeSet flashing) {
  const Kernels& kernels = group_->kernels;
  std::array<CubeSet, 8> active{};
  for_each_bit(cubes, [&](size_t cube) {
    Activity activity;
    kernels.forward_time(windows_[places_[cube].row], places_[cube].index, planes_[cube], activity);
    spread(steps_.moving->forecast.active_planes(activity, flashing >> cube & 1), cube, active);
  });
  std::array<size_t, 8> slots;
  for (size_t w = 1; w < 8; w++) {
    slots[w] = active[w] != 0 ? transform_planes(active[w], w) : 0;
  }
  CubeSet moving = 0;
  for (size_t w = 1; w < 8; w++) {
    if (active[w] == 0) {
      continue;
    }
    size_t slot = slots[w];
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

void TileEncoder::code_frames(CubeSet cubes) {
  std::array<CubeSet, 8> changed{};
  for_each_bit(cubes, [&](size_t cube) {
    spread(steps_.moving->forecast.changed_frames(changes_[cube]), cube, changed);
  });
  coded_.frames = fresh_ ? cubes : 0;
  for (size_t t = 0; t < group_->header.frame_count; t++) {
    if (changed[t] != 0) {
      coded_.frames |= update(changed[t], t, transform_frames(changed[t], t), steps_.moving->frame);
    }
  }
}

/// Hands the cubes whose motion comes to nothing over to the still ones.
void TileEncoder::code_moving(const Tile& tile, Survey& survey) {
  for (size_t r = 0; r < tile.row_count; r++) {
    if (const CubeRow& row = tile.storage[r]; row.among(survey.moving) != 0) {
      group_->kernels.measure(windows_[r], padded_frames_, row.even_count(), &changes_[row.first]);
    }
  }
  CubeSet gentle = 0;
  for_each_bit(padded_frames_ == kGroupFrames ? survey.moving : 0, [&](size_t cube) {
    gentle |= CubeSet{!steps_.moving->forecast.prefers_frames(
                  changes_[cube], survey.flashing >> cube & 1, group_->header.frame_count)}
              << cube;
  });
  if (gentle != 0) {
    coded_.planes = code_planes(gentle, survey.flashing);
  }
  if (coded_.planes != 0) {
    update(coded_.planes, 0, transform_planes(coded_.planes, 0), steps_.moving->plane_zero);
  }
  // A change in few pixels can be large and yet leave every plane idle.
  survey.still |= gentle & ~coded_.planes & ~survey.flashing;
  if (const CubeSet rest = survey.moving & ~coded_.planes & ~survey.still; rest != 0) {
    code_frames(rest);
  }
}

void TileEncoder::code_stills(const Tile& tile, const Survey& survey) {
  std::array<PixelBlock, kMaxTileCubes> list;
  size_t count = 0;
  const uint8_t* means = survey.means;
  for (const CubeRow& row : tile) {
    const auto stride = static_cast<ptrdiff_t>(8 * row.even_count());
    for_each_bit(row.among(survey.still), [&](size_t i) {
      list[count++] = {means + 8 * i, stride};
    });
    means += 8 * stride;
  }
  coded_.still =
      update(survey.still, 0, transform_pixels({list.data(), count}), steps_.still->plane_zero);
}

/// Replaces the exact DCs of a fresh tile with levels for their differences from the predictions.
/// What that changes carries through a cube's later frames.
void TileEncoder::code_dcs(const Tile& tile, CubeSet still, DcPredictor& predictor) {
  coded_.still = 0;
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
      references_[index][0] = static_cast<int16_t>(references_[index][0] + dc - exact);
      coded_.dc_level(slot) = static_cast<int16_t>(level);
      coded_.places[slot] = (coded_.places[slot] & ~Places{1}) | (level != 0);
      cube.blocks = (cube.blocks & ~1U) | (coded_.places[slot] != 0);
      coded_.still |= still & CubeSet{cube.blocks % 2U} << index;
    }
  }
}

DCT3D_HOT void TileEncoder::encode(size_t index, int offset, const TileMemory& memory,
                                   SliceWriter& out) noexcept {
  choose_steps(group_->header.is_fresh(index), offset);
  const Tile& tile = memory.tile;
  open(tile);
  Survey survey = survey_tile({group_->kernels, padded_frames_, calm_, still_index_, fresh_},
                              windows_, memory, means_);
  if ((survey.still | survey.moving) == 0) {
    return out.skip_tile();
  }

  references_ = memory.references;
  for (size_t r = 0; r < tile.row_count; r++) {
    const CubeRow& row = tile.storage[r];
    for_each_bit(row.among(survey.still | survey.moving), [&](size_t i) {
      places_[row.first + i] = {static_cast<uint8_t>(r), static_cast<uint8_t>(i)};
      coded_.cubes[row.first + i] = {};
      __builtin_prefetch(&references_[row.first + i][0]);
      __builtin_prefetch(&references_[row.first + i][32]);
    });
  }
  if (fresh_) {
    std::memset(references_, 0, tile.cube_count * sizeof(Block));
  }
  used_slots_ = 0;
  coded_.still = coded_.planes = coded_.frames = 0;
  if (survey.moving != 0) {
    code_moving(tile, survey);
  }
  if (survey.still != 0) {
    code_stills(tile, survey);
  }
  if (fresh_) {
    code_dcs(tile, survey.still, out.dc());
  }
  out.put(coded_, fresh_, offset);
}

}  // namespace dct3d
