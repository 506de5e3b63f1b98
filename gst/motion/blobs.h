// Joins blocks that lie close together.
#pragma once

#include <span>

#include "motion/strips.h"

namespace dct3d::motion {

/// The blocks of one row from `begin` up to `end`.
struct Run {
  int row;
  int begin;
  int end;
};

/// Its bounds are in blocks, and exclude `right` and `bottom`.
struct Blob {
  std::span<const Run> runs;
  int left;
  int top;
  int right;
  int bottom;
  int blocks;

  void for_each_block(auto&& visit) const {
    for (const Run& run : runs) {
      for (int column = run.begin; column < run.end; column++) {
        visit(column, run.row);
      }
    }
  }
};

class BlobFinder {
 public:
  /// Blocks join if neither their rows nor their columns are more than `reach` apart. The result
  /// lasts until the next call, and takes time in proportion to the picture's size at worst.
  std::span<const Blob> find(const Raster& raster, const BlockSet& blocks, int reach);

 private:
  void add_runs(const uint8_t* bits, int bytes, int row);
  void join_rows(int upper, int lower, int reach);
  void join(int a, int b);
  int root(int run);
  void gather();

  std::vector<Run> runs_;
  std::vector<int> row_starts_;  ///< In runs_, and then its end.
  std::vector<int> parents_;
  std::vector<int> places_;
  std::vector<Run> sorted_;
  std::vector<Blob> blobs_;
};

/// Adds a run to a set, but for what lies outside the picture.
void insert(const Raster& raster, Run run, BlockSet& set);

inline bool contains(const Raster& raster, const BlockSet& set, int column, int row) {
  return (set[raster.strip_at(column, row)] >> column % kLanes & 1) != 0;
}

}  // namespace dct3d::motion
