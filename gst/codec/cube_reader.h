// Reads the syntax of cubes, and dequantises their planes.
#pragma once

#include "codec/group_state.h"
#include "codec/syntax.h"

namespace dct3d {

/// `Observer` is told of every symbol, which is how the prefix codes are trained.
struct NoObserver {
  static void saw(unsigned /*code*/, unsigned /*symbol*/) {}
};

/// Any bytes are safe to read: what they cannot mean sets failed().
template <class Observer = NoObserver>
class CubeReader {
 public:
  CubeReader(Bytes bytes, const GroupHeader& header)
      : bits_(bytes), key_(header.key), tile_offsets_(header.tile_offsets) {}

  bool failed() const { return failed_ || bits_.overran(); }
  int16_t& dc(int component) { return contexts_.dc[component]; }
  int tile_offset() const { return contexts_.tile_offset; }

  void begin_tile() { offset_due_ = tile_offsets_; }

  Mode begin_cube() {
    if (contexts_.skips > 0) {
      contexts_.skips--;
      return Mode::kSkip;
    }
    contexts_.mode = static_cast<Mode>(get(bits_, codes::mode(key_, contexts_.mode)).value);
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
    contexts_.plane_mask = get(bits_, codes::plane_mask(contexts_.plane_mask)).value;
    return contexts_.plane_mask;
  }

  void first_update(const PlaneSteps& steps, Block& reference) {
    update(contexts_.first_update_code(key_), steps, reference);
    contexts_.update_count = contexts_.count;
  }

  void next_update(const PlaneSteps& steps, Block& reference) {
    update(contexts_.next_update_code(), steps, reference);
  }

  void plane(const PlaneSteps& steps, Block& block) {
    const Symbol symbol = get(bits_, codes::count(contexts_.count));
    block = kZeroBlock;
    add_tokens(Counts::kBase[symbol.value] + symbol.extra, steps, block);
  }

 private:
  Symbol get(BitReader& bits, unsigned code) const {
    const Symbol symbol = codes_[code].get(bits);
    Observer::saw(code, symbol.value);
    return symbol;
  }

  void update(unsigned code, const PlaneSteps& steps, Block& reference) {
    const Symbol symbol = get(bits_, code);
    contexts_.cleared = symbol.value >= Counts::kCount;
    if (contexts_.cleared) {
      reset_to_dc(reference, reference[0]);
    }
    add_tokens(Counts::kBase[symbol.value % Counts::kCount] + symbol.extra, steps, reference);
  }

  void add_tokens(unsigned count, const PlaneSteps& steps, Block& block) {
    BitReader bits = bits_;  // A copy, which stays in registers.
    unsigned next = 0;
    for (unsigned done = 0; done < count; done++) {
      const Symbol token = get(bits, codes::token(done, count - done));
      const unsigned run_bits = Runs::kExtraBits[token.value / 8];
      const unsigned extra = token.extra / 2;
      const unsigned place = next + Runs::kBase[token.value / 8] + low_bits(extra, run_bits);
      const unsigned magnitude = Levels::kBase[token.value % 8] + (extra >> run_bits);
      const unsigned position = kScan[place % 64];
      block[position] += with_sign(magnitude, token.extra % 2) * steps.multipliers[position];
      next = place + 1;
    }
    bits_ = bits;
    failed_ |= next > 64;
    contexts_.count = count;
  }

  BitReader bits_;
  bool key_;
  bool tile_offsets_;
  const PrefixCode* codes_ = codes::table();
  Contexts contexts_;
  bool offset_due_ = false;
  bool failed_ = false;
};

}  // namespace dct3d
