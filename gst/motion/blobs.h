// Joins blocks that lie close together.
#pragma once

#include <span>

#include "motion/block_set.h"

namespace dct3d::motion {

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
  std::span<const Blob> find(const BlockSet& blocks, int reach);

 private:
  void add_runs(const BlockSet& blocks, int row);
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

}  // namespace dct3d::motion
