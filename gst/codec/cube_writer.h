// Quantises planes and writes the syntax of cubes. SliceEncoder decides what to write.
#pragma once

#include <bit>
#include <optional>

#include "codec/group_state.h"
#include "codec/syntax.h"

namespace dct3d {

/// A plane, and which of its coefficients to code, by their place in the scan.
struct CodedPlane {
  const Block* values;
  uint64_t chosen;
  bool cleared = false;  ///< Of an update: the reference keeps only its DC.
};

class CubeWriter {
 public:
  explicit CubeWriter(uint8_t* start = nullptr, bool key = false) : bits_(start), key_(key) {}

  int16_t& dc(int component) { return contexts_.dc[component]; }
  uint8_t* end() const { return bits_.end(); }

  /// For counting bytes without keeping them: returns those since `start`, and goes back there.
  size_t rewind(uint8_t* start) { return bits_.rewind(start); }

  /// The offset is written with the tile's first coded cube, if it has one.
  void offer_tile_offset(int offset) { offered_offset_ = offset; }

  void skip() { contexts_.skips++; }

  void flush_skips() {
    if (contexts_.skips > 0) {
      put_mode(Mode::kSkip);
      bits_.put_number(contexts_.skips - 1);
      contexts_.skips = 0;
    }
  }

  void begin_cube(Mode mode) {
    flush_skips();
    put_mode(mode);
    if (offered_offset_) {
      bits_.put_number(fold_sign(*offered_offset_ - contexts_.tile_offset));
      contexts_.tile_offset = *offered_offset_;
      offered_offset_.reset();
    }
  }

  /// Bit w - 1 stands for temporal plane w.
  void put_plane_mask(unsigned mask) {
    codes_[codes::plane_mask(contexts_.plane_mask)].put(bits_, {mask, 0});
    contexts_.plane_mask = mask;
  }

  void put_first_update(const CodedPlane& plane, const PlaneSteps& steps, Block& reference) {
    put_update(contexts_.first_update_code(key_), plane, steps, reference);
    contexts_.update_count = contexts_.count;
  }

  void put_next_update(const CodedPlane& plane, const PlaneSteps& steps, Block& reference) {
    put_update(contexts_.next_update_code(), plane, steps, reference);
  }

  void put_plane(const CodedPlane& plane, const PlaneSteps& steps) {
    const unsigned count = std::popcount(plane.chosen);
    codes_[codes::count(contexts_.count)].put(bits_, Counts::split(count));
    put_tokens<false>(plane, count, steps, nullptr);
  }

 private:
  void put_mode(Mode mode) {
    codes_[codes::mode(key_, contexts_.mode)].put(bits_, {static_cast<unsigned>(mode), 0});
    contexts_.mode = mode;
  }

  void put_update(unsigned code, const CodedPlane& plane, const PlaneSteps& steps,
                  Block& reference) {
    const unsigned count = std::popcount(plane.chosen);
    Symbol symbol = Counts::split(count);
    if (plane.cleared) {
      symbol.value += Counts::kCount;
      reset_to_dc(reference, reference[0]);
    }
    codes_[code].put(bits_, symbol);
    contexts_.cleared = plane.cleared;
    put_tokens<true>(plane, count, steps, &reference);
  }

  template <bool kUpdate>
  void put_tokens(const CodedPlane& plane, unsigned count, const PlaneSteps& steps,
                  Block* reference) {
    // Copies, which the stores of bytes cannot alias.
    BitWriter bits = bits_;
    const PrefixCode* const table = codes_;
    const Block& values = *plane.values;
    uint64_t chosen = plane.chosen;
    unsigned next = 0;
    for (unsigned done = 0; done < count; done++, chosen &= chosen - 1) {
      const unsigned place = std::countr_zero(chosen);
      const unsigned position = kScan[place];
      const int value =
          static_cast<int16_t>(values[position] - (kUpdate ? (*reference)[position] : 0));
      const unsigned negative = value < 0;
      const unsigned magnitude =
          (steps.in_steps(value, position) + PlaneSteps::kRounding) >> PlaneSteps::kPrecision;
      const Symbol run = Runs::split(place - next);
      const Symbol level = Levels::split(magnitude);
      const unsigned extra = run.extra | level.extra << Runs::kExtraBits[run.value];
      table[codes::token(done, count - done)].put(
          bits, {8 * run.value + level.value, 2 * extra + negative});
      if constexpr (kUpdate) {
        (*reference)[position] += with_sign(magnitude, negative) * steps.multipliers[position];
      }
      next = place + 1;
    }
    bits_ = bits;
    contexts_.count = count;
  }

  BitWriter bits_;
  bool key_;
  const PrefixCode* codes_ = codes::table();
  Contexts contexts_;
  std::optional<int> offered_offset_;
};

}  // namespace dct3d
