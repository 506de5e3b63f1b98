// Quantises planes and writes the syntax of cubes. SliceEncoder decides what to write.
#pragma once

#include <bit>
#include <optional>

#include "codec/group_state.h"
#include "codec/syntax.h"
#include "codec/tokens.h"

namespace dct3d {

/// A plane, and which of its coefficients to code, by their place in the scan.
struct CodedPlane {
  const Block* values;
  uint64_t chosen;
  bool cleared = false;  ///< Of an update: the caller has left the reference only its DC.
};

class CubeWriter {
 public:
  explicit CubeWriter(uint8_t* start = nullptr, bool key = false) : bits_(start), key_(key) {}

  DcPredictor& dc() { return dc_; }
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
    tokens_->put_plane(bits_, *plane.values, plane.chosen, steps);
    contexts_.count = count;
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
    symbol.value += plane.cleared * Counts::kCount;
    codes_[code].put(bits_, symbol);
    tokens_->put_update(bits_, *plane.values, plane.chosen, steps, reference);
    contexts_.cleared = plane.cleared;
    contexts_.count = count;
  }

  BitWriter bits_;
  bool key_;
  const PrefixCode* codes_ = codes::table();
  const TokenWriter* tokens_ = &TokenWriter::instance();
  Contexts contexts_;
  DcPredictor dc_;
  std::optional<int> offered_offset_;
};

}  // namespace dct3d
