// Joins blocks that lie close together.
#include "motion/blobs.h"

#include <bit>
#include <utility>

namespace dct3d::motion {

std::span<const Blob> BlobFinder::find(const BlockSet& blocks, int reach) {
  runs_.clear();
  parents_.clear();
  row_starts_.assign(1, 0);
  for (int row = 0; row < blocks.raster().rows(); row++) {
    add_runs(blocks, row);
    row_starts_.push_back(static_cast<int>(runs_.size()));
    for (int run = row_starts_[row] + 1; run < row_starts_[row + 1]; run++) {
      if (runs_[run].begin < runs_[run - 1].end + reach) {
        join(run - 1, run);
      }
    }
    for (int upper = std::max(row - reach, 0); upper < row; upper++) {
      join_rows(upper, row, reach);
    }
  }
  gather();
  return blobs_;
}

void BlobFinder::add_runs(const BlockSet& blocks, int row) {
  const int across = blocks.raster().strips_in_row();
  for (int strip = 0; strip < across; strip++) {
    for (unsigned rest = blocks[row * across + strip]; rest != 0;) {
      const int first = std::countr_zero(rest);
      const int count = std::countr_one(rest >> first);
      const int begin = strip * kLanes + first;
      if (!runs_.empty() && runs_.back().row == row && runs_.back().end == begin) {
        runs_.back().end += count;
      } else {
        parents_.push_back(static_cast<int>(runs_.size()));
        runs_.push_back({row, begin, begin + count});
      }
      rest &= ~0U << (first + count);
    }
  }
}

void BlobFinder::join_rows(int upper, int lower, int reach) {
  int first = row_starts_[upper];
  const int end = row_starts_[upper + 1];
  for (int run = row_starts_[lower]; run < row_starts_[lower + 1]; run++) {
    while (first < end && runs_[first].end + reach <= runs_[run].begin) {
      first++;
    }
    for (int above = first; above < end && runs_[above].begin < runs_[run].end + reach; above++) {
      join(above, run);
    }
  }
}

/// The earlier root stays, so a run's parent never comes after it.
void BlobFinder::join(int a, int b) {
  a = root(a);
  b = root(b);
  parents_[std::max(a, b)] = std::min(a, b);
}

int BlobFinder::root(int run) {
  while (parents_[run] != run) {
    run = parents_[run] = parents_[parents_[run]];
  }
  return run;
}

/// Sorts the runs by their blobs, whose numbers take the place of the parents.
void BlobFinder::gather() {
  blobs_.clear();
  places_.clear();
  for (size_t i = 0; i < runs_.size(); i++) {
    const Run& run = runs_[i];
    if (parents_[i] == static_cast<int>(i)) {
      parents_[i] = static_cast<int>(blobs_.size());
      blobs_.push_back({.left = run.begin, .top = run.row});
      places_.push_back(0);
    } else {
      parents_[i] = parents_[parents_[i]];
    }
    Blob& blob = blobs_[parents_[i]];
    blob.left = std::min(blob.left, run.begin);
    blob.right = std::max(blob.right, run.end);
    blob.bottom = run.row + 1;
    blob.blocks += run.end - run.begin;
    places_[parents_[i]]++;
  }
  sorted_.resize(runs_.size());
  int next = 0;
  for (size_t i = 0; i < blobs_.size(); i++) {
    blobs_[i].runs = std::span(sorted_).subspan(next, places_[i]);
    next += std::exchange(places_[i], next);
  }
  for (size_t i = 0; i < runs_.size(); i++) {
    sorted_[places_[parents_[i]]++] = runs_[i];
  }
}

}  // namespace dct3d::motion
