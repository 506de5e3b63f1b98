// Reads a slice's streams, and then gives its tiles' coefficients.
#pragma once

#include <optional>

#include "codec/decoder/parsed_tile.h"
#include "codec/decoder/symbol_reader.h"
#include "codec/format/references.h"
#include "codec/format/slice.h"

namespace dct3d {

/// Holds one thread's scratch space.
class SliceReader {
 public:
  explicit SliceReader(SymbolReader::Tally* tally = nullptr) : in_(tally) {}

  /// Returns false if the slice is damaged. The group and the slice's bytes must outlive read().
  bool start(const GroupReading& group, const Slice& slice);

  /// Takes the slice's tiles in turn, and updates their references.
  void read(size_t tile, Block* references, ParsedTile& out) noexcept;

 private:
  struct CodedCube {
    uint32_t number;  ///< In the picture, as if no tile were cut.
    int8_t offset;
    Action action;
    uint8_t blocks;  ///< A bit for each plane or frame that has one.
    uint8_t clears;  ///< A bit for each of the blocks.
  };

  bool read_cubes(const Slice& slice, size_t symbol_count) noexcept;
  bool read_masks() noexcept;
  void read_columns() noexcept;
  void read_places() noexcept;
  void read_levels() noexcept;
  size_t find_escape(size_t first) const;

  void unpack_levels(size_t block_count, ParsedTile& out);
  void dequantise(const CodedCube& cube, size_t index, bool fresh, Block* levels, Block& reference,
                  ParsedTile& out);

  const GroupReading* group_ = nullptr;
  SymbolReader in_;
  std::optional<StepCursor<Multipliers>> steps_;
  DcPredictor dc_;

  // The lists only grow, and have counts of their own.
  std::vector<uint8_t> cube_symbols_, masks_, clears_, columns_, places_, levels_;
  size_t cube_count_ = 0, block_count_ = 0, column_count_ = 0, level_count_ = 0;
  std::vector<CodedCube> cubes_;
  /// Where each column and each level lies among the slice's blocks, modulo 2^16.
  std::vector<uint16_t> column_offsets_, level_offsets_;
  /// The first column of each block and the first level of each column, and one past the last.
  std::vector<uint32_t> first_columns_, first_levels_;

  size_t next_cube_ = 0;
  size_t next_block_ = 0;
  size_t next_escape_ = 0;
  const uint8_t* escapes_ = nullptr;  ///< They are read backwards from here.
};

}  // namespace dct3d
