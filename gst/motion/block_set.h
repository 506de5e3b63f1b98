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
  explicit BlockSet(const Raster& raster) : raster_(raster), words_((raster.strips() + 7) / 8) {}

  const Raster& raster() const { return raster_; }

  /// A strip's blocks, the first in the lowest bit.
  uint8_t& operator[](int strip) { return reinterpret_cast<uint8_t*>(words_.data())[strip]; }
  uint8_t operator[](int strip) const {
    return reinterpret_cast<const uint8_t*>(words_.data())[strip];
  }

  bool contains(int column, int row) const {
    return ((*this)[raster_.strip_at(column, row)] >> column % kLanes & 1) != 0;
  }
  int count() const;
  int count(const Run& run) const;

  /// These leave out what lies outside the picture.
  void insert(const Run& run);
  /// Every block that the box touches.
  void insert(const Box& pixels);

  void erase(const BlockSet& other);
  void clear() { std::ranges::fill(words_, 0); }

 private:
  Raster raster_;
  std::vector<uint64_t> words_;
};

}  // namespace dct3d::motion
