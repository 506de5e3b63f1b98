// Each loop lists what the next one visits: cubes, their blocks, their columns, and their levels.
#include "codec/encoder/slice_writer.h"

#include <utility>

#include "codec/format/hot.h"

namespace dct3d {
namespace {

/// A bit for each byte that is not zero.
unsigned columns_of(Places places) {
  constexpr uint64_t kLow = 0x7F7F7F7F7F7F7F7F;
  return static_cast<unsigned>(((((places & kLow) + kLow) | places) & ~kLow) * 0x0002040810204081 >>
                               56);
}

}  // namespace

void SliceWriter::start(const GroupHeader& header, size_t cubes_per_tile) {
  key_ = header.key;
  cubes_per_tile_ = cubes_per_tile;
  skips_ = 0;
  offset_ = 0;
  dc_ = {};
  cubes_.count = masks_.count = clears_.count = columns_.count = places_.count = 0;
  level_count_ = escape_count_ = 0;
}

void SliceWriter::put_action(Action action, unsigned run) {
  cubes_.add(8 * run + static_cast<unsigned>(action), contexts::of_cubes(key_));
}

void SliceWriter::put_offset(int offset) {
  while (offset_ != offset) {
    const int change = std::clamp(offset - offset_, -kOffsetBias, kOffsetBias - 1);
    put_action(Action::kOffset, change + kOffsetBias);
    offset_ += change;
  }
}

size_t SliceWriter::put_cubes(const CodedTile& tile, bool fresh) {
  size_t block_count = 0;
  size_t next = 0;
  for_each_bit(tile.still | tile.planes | tile.frames, [&](size_t index) {
    size_t run = std::exchange(skips_, 0) + index - std::exchange(next, index + 1);
    while (run >= kLongRun) {
      const size_t long_runs = std::min<size_t>(run / kLongRun, 32);
      put_action(Action::kSkip, static_cast<unsigned>(long_runs - 1));
      run -= kLongRun * long_runs;
    }
    const CodedCube& cube = tile.cubes[index];
    const bool still = tile.still >> index & 1, frames = tile.frames >> index & 1;
    const auto action = frames ? Action::kFrames : static_cast<Action>(2 * !still + cube.cleared);
    put_action(action, static_cast<unsigned>(run));

    const size_t first = block_count;
    unsigned clears = 0;
    if (still) {
      slots_[block_count++] = cube.slots[0];
    } else {
      masks_.add(cube.blocks, contexts::of_blocks(action));
      for (size_t k = 0; k < 8; k++) {
        slots_[block_count] = cube.slots[k];
        clears |= (cube.cleared >> k & 1) << (block_count - first);
        block_count += cube.blocks >> k & 1;
      }
      clears_.add(clears, contexts::of_clears(cube.blocks));
      clears_.count -= !frames;
    }
    std::memset(&columns_.contexts[columns_.count + first],
                contexts::of_columns(action, fresh, clears), 8);
  });
  skips_ += cubes_per_tile_ - next;
  return block_count;
}

size_t SliceWriter::put_columns(const CodedTile& tile, size_t block_count) {
  uint8_t* symbol = &columns_.symbols[columns_.count];
  uint8_t* const next_contexts = &places_.contexts[places_.count];
  columns_.count += block_count;
  size_t count = 0;
  for (const size_t slot : std::span(slots_).first(block_count)) {
    const unsigned columns = columns_of(tile.places[slot]);
    *symbol++ = static_cast<uint8_t>(columns);
    store_bytes(next_contexts + count, kPlaceContexts[columns]);
    store_bit_numbers<1>(&column_list_[count], columns, 8 * slot);
    count += std::popcount(columns);
  }
  return count;
}

size_t SliceWriter::put_places(const CodedTile& tile, size_t column_count) {
  const auto* all_places = reinterpret_cast<const uint8_t*>(tile.places.data());
  uint8_t* symbol = &places_.symbols[places_.count];
  places_.count += column_count;
  size_t count = 0;
  for (const size_t column : std::span(column_list_).first(column_count)) {
    const uint8_t places = *symbol++ = all_places[column];
    store_bit_numbers<32>(&level_list_[count], places, 256 * (column / 32) + column % 32);
    count += std::popcount(places);
  }
  return count;
}

void SliceWriter::put_levels(const CodedTile& tile, size_t level_count) {
  const auto* values = reinterpret_cast<const int16_t*>(&tile.levels);
  uint8_t* const symbols = &levels_[level_count_];
  level_count_ += level_count;
  const uint16_t* const list = level_list_.data();
  unsigned all = 0;
#pragma GCC unroll 4
  for (size_t i = 0; i < level_count; i++) {
    const int level = values[list[i]];
    symbols[i] = static_cast<uint8_t>(level);
    all |= level + 128;
  }
  for (size_t i = 0; all > UINT8_MAX && i < level_count; i++) {
    if (const int16_t level = values[list[i]]; level != static_cast<int8_t>(level)) {
      escapes_[escape_count_++] = level;
      symbols[i] = kEscape;
    }
  }
}

DCT3D_HOT void SliceWriter::put(const CodedTile& tile, bool fresh, int offset) noexcept {
  if ((tile.still | tile.planes | tile.frames) == 0) {
    return skip_tile();
  }
  put_offset(offset);
  put_levels(tile, put_places(tile, put_columns(tile, put_cubes(tile, fresh))));
}

Bytes SliceWriter::finish() {
  data_.clear();
  if (cubes_.count == 0) {
    return data_;
  }
  bits_.start();
  cubes_.write(SymbolStream::kCubes, bits_);
  masks_.write(SymbolStream::kBlocks, bits_);
  clears_.write(SymbolStream::kClears, bits_);
  columns_.write(SymbolStream::kColumns, bits_);
  places_.write(SymbolStream::kPlaces, bits_);
  bits_.write_levels({levels_.data(), level_count_});

  ByteWriter out(data_);
  out.varint(cubes_.count);
  bits_.finish(out);
  for (size_t i = escape_count_; i-- > 0;) {
    out.fixed(static_cast<uint16_t>(escapes_[i]), sizeof(int16_t));
  }
  return data_;
}

}  // namespace dct3d
