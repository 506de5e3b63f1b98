// Writes the syntax of cubes that CubePlanner has quantised.
#pragma once

#include <optional>
#include <utility>

#include "codec/encoder/coded_cube.h"
#include "codec/format/group_state.h"
#include "codec/format/tokens.h"

namespace dct3d {

class CubeWriter {
 public:
  CubeWriter(uint8_t* start, const GroupHeader& header)
      : bits_(start), key_(header.key), frame_count_(header.frame_count) {}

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

  /// For a cube that is not skipped.
  void put(const CodedCube& cube) {
    flush_skips();
    put_mode(cube.mode);
    if (offered_offset_) {
      bits_.put_number(fold_sign(*offered_offset_ - contexts_.tile_offset));
      contexts_.tile_offset = *std::exchange(offered_offset_, {});
    }
    put_update(contexts_.first_update_code(key_), cube, 0);
    contexts_.update_count = contexts_.count;

    if (cube.mode == Mode::kFrames) {
      for (size_t t = 1; t < frame_count_; t++) {
        put_update(contexts_.next_update_code(), cube, t);
      }
    } else if (cube.mode == Mode::kMoving) {
      codes_[codes::plane_mask(contexts_.plane_mask)].put(bits_, {cube.planes / 2, 0});
      contexts_.plane_mask = cube.planes / 2;
      for_each_bit(cube.planes,
                   [&](size_t w) { put_plane(codes::count(contexts_.count), 0, cube, w); });
    }
  }

 private:
  void put_mode(Mode mode) {
    codes_[codes::mode(key_, contexts_.mode)].put(bits_, {static_cast<unsigned>(mode), 0});
    contexts_.mode = mode;
  }

  void put_update(unsigned code, const CodedCube& cube, size_t k) {
    put_plane(code, cube.cleared[k] * Counts::kCount, cube, k);
    contexts_.cleared = cube.cleared[k];
  }

  void put_plane(unsigned code, unsigned first_symbol, const CodedCube& cube, size_t k) {
    contexts_.count = std::popcount(cube.places[k]);
    const Symbol count = Counts::split(contexts_.count);
    tokens_->put(bits_, codes_[code].word({first_symbol + count.value, count.extra}),
                 cube.levels[k], cube.places[k]);
  }

  BitWriter bits_;
  bool key_;
  size_t frame_count_;
  const PrefixCode* codes_ = codes::table();
  const TokenWriter* tokens_ = &TokenWriter::instance();
  Contexts contexts_;
  DcPredictor dc_;
  std::optional<int> offered_offset_;
};

}  // namespace dct3d
