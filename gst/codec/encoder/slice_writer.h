// Packs coded tiles into a slice's streams of symbols.
#pragma once

#include "codec/encoder/coded_tile.h"
#include "codec/encoder/symbol_writer.h"
#include "codec/format/header.h"
#include "codec/format/references.h"

namespace dct3d {

/// Holds one thread's scratch space.
class SliceWriter {
 public:
  /// A slice must be finished before another tile is added, once expected_bytes() has reached this.
  static constexpr size_t kMostExpected = 2048;

  void start(const GroupHeader& header, size_t cubes_per_tile);

  DcPredictor& dc() { return dc_; }

  /// Adds the next tile.
  void put(const CodedTile& tile, bool fresh, int offset) noexcept;
  void skip_tile() { skips_ += cubes_per_tile_; }

  /// A guess from the numbers of symbols, since words are only looked up at the end.
  size_t expected_bytes() const {
    return (cubes_.count + masks_.count + columns_.count + places_.count + level_count_) * 7 / 16 +
           sizeof(int16_t) * escape_count_;
  }

  /// The slice's data, which lasts until the next call.
  Bytes finish();

 private:
  /// More than a slice has before its last tile.
  static constexpr size_t kEarlierSymbols = 3 * kMostExpected;

  template <size_t kTileSymbols>
  struct Symbols {
    static constexpr size_t kRoom = kEarlierSymbols + kTileSymbols + kListSlack;

    void add(unsigned symbol, uint8_t context) {
      symbols[count] = static_cast<uint8_t>(symbol);
      contexts[count++] = context;
    }
    void write(SymbolStream stream, SymbolWriter& out) const {
      out.write(stream, {symbols.data(), count}, contexts.data());
    }

    size_t count;
    std::array<uint8_t, kRoom> symbols;
    std::array<uint8_t, kRoom> contexts;
  };

  static constexpr size_t kTileBlocks = 8 * kMaxTileCubes;

  void put_action(Action action, unsigned run);
  void put_offset(int offset);
  size_t put_cubes(const CodedTile& tile, bool fresh);
  size_t put_columns(const CodedTile& tile, size_t block_count);
  size_t put_places(const CodedTile& tile, size_t column_count);
  void put_levels(const CodedTile& tile, size_t level_count);

  bool key_;
  size_t cubes_per_tile_;
  size_t skips_;
  int offset_;
  DcPredictor dc_;

  Symbols<kTileBlocks> cubes_, masks_, clears_, columns_;
  Symbols<8 * kTileBlocks> places_;
  size_t level_count_;
  size_t escape_count_;
  std::array<uint8_t, kEarlierSymbols + 64 * kTileBlocks> levels_;
  std::array<int16_t, kEarlierSymbols + 64 * kTileBlocks> escapes_;

  /// For the current tile: its blocks' slots, 8 times a slot plus v for each column with levels,
  /// and where each level lies among the quads.
  std::array<uint16_t, kTileBlocks + kListSlack> slots_;
  std::array<uint16_t, 8 * kTileBlocks + kListSlack> column_list_;
  std::array<uint16_t, 64 * kTileBlocks + kListSlack> level_list_;

  SymbolWriter bits_;
  std::vector<uint8_t> data_;
};

}  // namespace dct3d
