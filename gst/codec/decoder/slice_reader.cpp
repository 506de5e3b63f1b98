// Each stream is read whole, and then spread out into the contexts of the next.
#include "codec/decoder/slice_reader.h"

#include "codec/format/hot.h"

namespace dct3d {
namespace {

template <class T>
void make_room(std::vector<T>& list, size_t count) {
  if (list.size() < count + kListSlack) {
    list.resize(2 * count + kListSlack);
  }
}

DCT3D_HOT size_t count_bits(const uint8_t* masks, size_t count) noexcept {
  size_t total = 0;
  for (; count >= 8; count -= 8, masks += 8) {
    uint64_t eight = 0;
    std::memcpy(&eight, masks, sizeof eight);
    total += std::popcount(eight);
  }
  uint64_t rest = 0;
  std::memcpy(&rest, masks, sizeof rest);
  return total + std::popcount(low_bits(rest, 8 * count));
}

const Block& first_multipliers(Action action, const TileSteps<Multipliers>& steps) {
  return action == Action::kFrames ? steps.moving->frame
                                   : (is_still(action) ? steps.still : steps.moving)->planes[0];
}

}  // namespace

DCT3D_HOT bool SliceReader::read_cubes(const Slice& slice, size_t symbol_count) noexcept {
  const std::span symbols(cube_symbols_.data(), symbol_count);
  std::ranges::fill(symbols, contexts::of_cubes(group_->header.key));
  in_.read(symbols);

  const size_t per_tile = group_->tiling.cubes_per_tile();
  uint64_t number = slice.first_tile * per_tile;
  int offset = 0;
  CodedCube* cube = cubes_.data();
  for (const uint8_t symbol : symbols) {
    const auto action = static_cast<Action>(symbol % 8);
    const uint8_t run = symbol / 8;
    if (action <= Action::kFrames) [[likely]] {
      number += run;
      *cube++ = {static_cast<uint32_t>(number++), static_cast<int8_t>(offset), action, 1,
                 static_cast<uint8_t>(symbol % 2)};
    } else if (action == Action::kSkip) {
      number += kLongRun * (run + 1);
    } else if (offset += run - kOffsetBias;
               action != Action::kOffset || std::abs(offset) > kMaxTileOffset) {
      return false;
    }
  }
  cube_count_ = cube - cubes_.data();
  cube->number = UINT32_MAX;
  return number <= (slice.first_tile + slice.tile_count) * per_tile;
}

DCT3D_HOT bool SliceReader::read_masks() noexcept {
  const std::span cubes(cubes_.data(), cube_count_);
  uint8_t* mask = masks_.data();
  for (const CodedCube& cube : cubes) {
    *mask = contexts::of_blocks(cube.action);
    mask += !is_still(cube.action);
  }
  in_.read({masks_.data(), mask});

  mask = masks_.data();
  uint8_t* clears = clears_.data();
  unsigned all_frames = 0;
  size_t block_count = 0;
  for (CodedCube& cube : cubes) {
    const bool frames = cube.action == Action::kFrames;
    cube.blocks = is_still(cube.action) ? 1 : *mask;
    mask += !is_still(cube.action);
    *clears = contexts::of_clears(cube.blocks);
    clears += frames;
    all_frames |= frames ? cube.blocks : 0;
    block_count += std::popcount(cube.blocks);
  }
  in_.read({clears_.data(), clears});
  block_count_ = block_count;
  return all_frames >> group_->header.frame_count == 0;
}

DCT3D_HOT void SliceReader::read_columns() noexcept {
  const size_t per_tile = group_->tiling.cubes_per_tile();
  const Band band = group_->header.fresh_band(group_->tiles.size());
  const size_t first_fresh = band.first * per_tile, fresh_count = band.count * per_tile;
  const uint8_t* clears = clears_.data();
  uint8_t* columns = columns_.data();
  for (CodedCube& cube : std::span(cubes_.data(), cube_count_)) {
    const bool frames = cube.action == Action::kFrames;
    cube.clears = frames ? *clears : cube.clears;
    clears += frames;
    std::memset(
        columns,
        contexts::of_columns(cube.action, cube.number - first_fresh < fresh_count, cube.clears), 8);
    columns += std::popcount(cube.blocks);
  }
  in_.read({columns_.data(), columns});
}

DCT3D_HOT void SliceReader::read_places() noexcept {
  uint8_t* const places = places_.data();
  uint16_t* const offsets = column_offsets_.data();
  uint32_t* first = first_columns_.data();
  size_t count = 0, offset = 0;
  for (const uint8_t columns : std::span(columns_.data(), block_count_)) {
    *first++ = static_cast<uint32_t>(count);
    store_bytes(places + count, kPlaceContexts[columns]);
    store_bit_numbers<1>(offsets + count, columns, offset);
    count += std::popcount(columns);
    offset += 64;
  }
  *first = static_cast<uint32_t>(count);
  in_.read({places, count});
}

DCT3D_HOT void SliceReader::read_levels() noexcept {
  uint16_t* const offsets = level_offsets_.data();
  const uint16_t* column = column_offsets_.data();
  uint32_t* first = first_levels_.data();
  size_t count = 0;
  for (const uint8_t places : std::span(places_.data(), column_count_)) {
    *first++ = static_cast<uint32_t>(count);
    store_bit_numbers<8>(offsets + count, places, *column++);
    count += std::popcount(places);
  }
  *first = static_cast<uint32_t>(count);
  in_.read_levels({levels_.data(), count});
}

bool SliceReader::start(const GroupReading& group, const Slice& slice) {
  group_ = &group;
  steps_.emplace(group.multipliers, group.header);
  dc_ = {};
  next_cube_ = next_block_ = 0;
  escapes_ = slice.bits.data() + slice.bits.size();

  // No word is shorter than a bit, which bounds every count before memory is spent on it.
  const size_t most = 8 * slice.bits.size();
  ByteReader in(slice.bits);
  const uint64_t symbol_count = in.varint();
  if (symbol_count > most || slice.bits.size() > kMaxSliceData ||
      (in.overran() && !slice.bits.empty())) {
    return false;
  }
  make_room(cubes_, symbol_count);
  if (symbol_count == 0) {
    cubes_[0].number = UINT32_MAX;
    return true;
  }
  for (auto* list : {&cube_symbols_, &masks_, &clears_}) {
    make_room(*list, symbol_count);
  }
  if (!in_.start(slice.bits.subspan(in.position())) || !read_cubes(slice, symbol_count) ||
      !read_masks() || block_count_ > most) {
    return false;
  }

  make_room(columns_, block_count_);
  read_columns();
  if ((column_count_ = count_bits(columns_.data(), block_count_)) > most) {
    return false;
  }

  make_room(first_columns_, block_count_);
  make_room(places_, column_count_);
  make_room(column_offsets_, column_count_);
  read_places();
  if ((level_count_ = count_bits(places_.data(), column_count_)) > most) {
    return false;
  }

  make_room(first_levels_, column_count_);
  make_room(levels_, level_count_);
  make_room(level_offsets_, level_count_);
  read_levels();
  size_t escape_count = 0;
  for (size_t i = next_escape_ = find_escape(0); i < level_count_; i = find_escape(i + 1)) {
    escape_count++;
  }
  return in_.fits(sizeof(int16_t) * escape_count);
}

/// The first from `first` on, or else the count of levels.
size_t SliceReader::find_escape(size_t first) const {
  const void* found = std::memchr(&levels_[first], kEscape, level_count_ - first);
  return found != nullptr ? static_cast<const uint8_t*>(found) - levels_.data() : level_count_;
}

void SliceReader::unpack_levels(size_t block_count, ParsedTile& out) {
  out.block_count = block_count;
  std::memset(out.blocks.data(), 0, block_count * sizeof(Block));
  const auto base = static_cast<uint16_t>(64 * next_block_);
  const size_t first = first_levels_[first_columns_[next_block_]];
  next_block_ += block_count;
  const size_t end = first_levels_[first_columns_[next_block_]];

  auto* const values = reinterpret_cast<int16_t*>(&out.blocks);
  const uint8_t* const levels = levels_.data();
  const uint16_t* const offsets = level_offsets_.data();
  const auto value_of = [&](size_t i) -> int16_t& {
    return values[static_cast<uint16_t>(offsets[i] - base)];
  };
#pragma GCC unroll 4
  for (size_t i = first; i < end; i++) {
    value_of(i) = static_cast<int8_t>(levels[i]);  // NOLINT(bugprone-signed-char-misuse)
  }
  for (; next_escape_ < end; next_escape_ = find_escape(next_escape_ + 1)) {
    std::memcpy(&value_of(next_escape_), escapes_ -= sizeof(int16_t), sizeof(int16_t));
  }
}

/// `levels` are the cube's blocks.
void SliceReader::dequantise(const CodedCube& cube, size_t index, bool fresh, Block* levels,
                             Block& reference, ParsedTile& out) {
  const Kernels& kernels = group_->kernels;
  const TileSteps<Multipliers>& steps = steps_->of_tile(fresh, cube.offset);
  BlockList& list = out.lists[index];
  out.coded |= bit(index);
  list[0] = levels;
  if (is_still(cube.action)) {
    return kernels.accumulate(levels, 1, cube.clears, steps.still->planes[0], reference);
  }
  if (cube.blocks % 2 == 0) {
    list[0] = &(out.add_block() = reference);
  }
  if (cube.action == Action::kFrames) {
    out.frames |= bit(index);
    kernels.accumulate(levels, std::popcount(cube.blocks), cube.clears, steps.moving->frame,
                       reference);
    levels += cube.blocks % 2;
    for (size_t t = 1; t < 8; t++) {
      const bool coded = cube.blocks >> t & 1;
      list[t] = coded ? levels : list[t - 1];
      levels += coded;
    }
    return;
  }
  out.planes |= bit(index);
  kernels.accumulate(levels, cube.blocks % 2, cube.clears, steps.moving->planes[0], reference);
  levels += cube.blocks % 2;
  std::fill(list.begin() + 1, list.end(), &kZeroBlock);
  for_each_bit(cube.blocks & ~1U, [&](size_t w) {
    kernels.dequantise(*levels, steps.moving->planes[w]);
    list[w] = levels++;
  });
}

DCT3D_HOT void SliceReader::read(size_t tile, Block* references, ParsedTile& out) noexcept {
  const bool fresh = group_->header.is_fresh(tile);
  out.start(fresh);
  const size_t per_tile = group_->tiling.cubes_per_tile();
  const size_t base = tile * per_tile;
  const CodedCube* cube = &cubes_[next_cube_];
  size_t block_count = 0;
  for (; cubes_[next_cube_].number < base + per_tile; next_cube_++) {
    block_count += std::popcount(cubes_[next_cube_].blocks);
    __builtin_prefetch(&references[cubes_[next_cube_].number - base]);
  }
  if (cube == &cubes_[next_cube_] && !fresh) {
    return;
  }
  if (block_count > 0) {
    unpack_levels(block_count, out);
  }

  Block* levels = out.blocks.data();
  const auto take_cube = [&](size_t index) {
    dequantise(*cube, index, fresh, levels, references[index], out);
    levels += std::popcount(cube++->blocks);
  };
  // Cubes that lie past the picture's edge are dropped.
  const Tile& cubes = group_->tiles[tile];
  if (!fresh) {
    while (cube->number < base + cubes.cube_count) {
      take_cube(cube->number - base);
    }
    return;
  }
  for (const CubeRow& row : cubes) {
    for (size_t i = 0, index = row.first; i < row.count; i++, index++) {
      // The prediction goes on in integers, so that no cube waits for the last one's vectors.
      int16_t dc = dc_.predict(row, i);
      reset_to_dc(references[index], dc);
      if (cube->number == base + index) {
        if (cube->blocks % 2 != 0) {
          dc = static_cast<int16_t>(
              dc + (*levels)[0] *
                       first_multipliers(cube->action, steps_->of_tile(true, cube->offset))[0]);
        }
        take_cube(index);
      }
      dc_.record(row, i, dc);
    }
  }
}

}  // namespace dct3d
