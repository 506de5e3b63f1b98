// A set of a picture's blocks.
#pragma once

#include "motion/strips.h"

namespace dct3d::motion {

/// The blocks of one row from `begin` up to `end`.
struct Run {
  int row;
  int begin;
  int end;
};

class BlockSet {
 public:
  explicit BlockSet(const Raster& raster) : raster_(raster), bits_(raster.strips()) {}

  const Raster& raster() const { return raster_; }

  /// A strip's blocks, the first in the lowest bit.
  uint8_t& operator[](int strip) { return bits_[strip]; }
  uint8_t operator[](int strip) const { return bits_[strip]; }

  bool contains(int column, int row) const {
    return (bits_[raster_.strip_at(column, row)] >> column % kLanes & 1) != 0;
  }
  int count() const;
  int count(const Run& run) const;

  /// These leave out what lies outside the picture.
  void insert(const Run& run);
  /// Every block that the box touches.
  void insert(const Box& pixels);

  void erase(const BlockSet& other);
  void clear() { std::ranges::fill(bits_, 0); }

 private:
  Raster raster_;
  std::vector<uint8_t> bits_;
};

}  // namespace dct3d::motion
