// Reads the syntax of cubes, and dequantises their planes.
#pragma once

#include "codec/decoder/v1/syntax.h"
#include "codec/decoder/v1/tokens.h"
#include "codec/format/multipliers.h"

namespace dct3d::v1 {

struct PlaneHeader {
  unsigned count;
  bool cleared;  ///< The plane starts from the DC of the one before, and not from all of it.
};

/// Any bytes are safe to read: what they cannot mean sets failed().
class CubeReader {
 public:
  CubeReader(Bytes bytes, const GroupHeader& header)
      : bits_(bytes), key_(header.key), tile_offsets_(header.tile_offsets) {}

  bool failed() const { return failed_ || bits_.overran(); }
  int tile_offset() const { return contexts_.tile_offset; }

  void begin_tile() { offset_due_ = tile_offsets_; }

  Mode begin_cube() {
    if (contexts_.skips > 0) {
      contexts_.skips--;
      return Mode::kSkip;
    }
    contexts_.mode = static_cast<Mode>(get(codes::mode(key_, contexts_.mode)).value);
    if (contexts_.mode == Mode::kSkip) {
      contexts_.skips = bits_.number();
    } else if (offset_due_) {
      offset_due_ = false;
      const int offset = contexts_.tile_offset + static_cast<int>(unfold_sign(bits_.number()));
      contexts_.tile_offset = std::clamp(offset, -kMaxTileOffset, kMaxTileOffset);
      failed_ |= offset != contexts_.tile_offset;
    }
    return contexts_.mode;
  }

  /// Bit w - 1 stands for temporal plane w.
  unsigned plane_mask() {
    contexts_.plane_mask = get(codes::plane_mask(contexts_.plane_mask)).value;
    return contexts_.plane_mask;
  }

  // Each plane starts with one of these three, and goes on with add_tokens().

  PlaneHeader first_update() {
    const PlaneHeader header = update(contexts_.first_update_code(key_));
    contexts_.update_count = header.count;
    return header;
  }
  PlaneHeader next_update() { return update(contexts_.next_update_code()); }
  void plane() { contexts_.count = count_of(get(codes::count(contexts_.count))); }

  void add_tokens(const Block& multipliers, Block& block) {
    const unsigned count = contexts_.count;
    failed_ |= count > 64 || !tokens_->add(bits_, count, multipliers, block);
  }

 private:
  Symbol get(unsigned code) { return codes_[code].get(bits_); }

  static unsigned count_of(Symbol symbol) {
    return Counts::kBase[symbol.value % Counts::kCount] + symbol.extra;
  }

  PlaneHeader update(unsigned code) {
    const Symbol symbol = get(code);
    contexts_.count = count_of(symbol);
    contexts_.cleared = symbol.value >= Counts::kCount;
    return {contexts_.count, contexts_.cleared};
  }

  BitReader bits_;
  bool key_;
  bool tile_offsets_;
  const PrefixCode* codes_ = codes::table();
  const TokenReader* tokens_ = &TokenReader::instance();
  Contexts contexts_;
  bool offset_due_ = false;
  bool failed_ = false;
};

}  // namespace dct3d::v1
