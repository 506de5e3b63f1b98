// A set of a picture's blocks.
#include "motion/block_set.h"

#include <bit>
#include <cmath>
#include <numeric>

namespace dct3d::motion {
namespace {

/// Calls `visit` with each strip that has a part of the run, and the bits of that part.
void for_each_part(const Raster& raster, const Run& run, auto&& visit) {
  const int end = run.row >= 0 && run.row < raster.rows() ? std::min(run.end, raster.columns()) : 0;
  for (int column = std::max(run.begin, 0); column < end;) {
    const int count = std::min(end - column, kLanes - column % kLanes);
    visit(raster.strip_at(column, run.row), ((1U << count) - 1) << column % kLanes);
    column += count;
  }
}

}  // namespace

DCT3D_WIDE int BlockSet::count() const {
  return std::accumulate(words_.begin(), words_.end(), 0,
                         [](int total, uint64_t bits) { return total + std::popcount(bits); });
}

DCT3D_WIDE int BlockSet::count(const Run& run) const {
  int total = 0;
  for_each_part(raster_, run,
                [&](int strip, unsigned part) { total += std::popcount((*this)[strip] & part); });
  return total;
}

void BlockSet::insert(const Run& run) {
  for_each_part(raster_, run, [&](int strip, unsigned part) { (*this)[strip] |= part; });
}

void BlockSet::insert(const Box& pixels) {
  const auto before = [](float pixel) { return static_cast<int>(std::floor(pixel / kBlock)); };
  const auto after = [](float pixel) { return static_cast<int>(std::ceil(pixel / kBlock)); };
  const int end = std::min(after(pixels.y + pixels.height), raster_.rows());
  for (int row = std::max(before(pixels.y), 0); row < end; row++) {
    insert(Run{row, before(pixels.x), after(pixels.x + pixels.width)});
  }
}

void BlockSet::erase(const BlockSet& other) {
  std::ranges::transform(words_, other.words_, words_.begin(),
                         [](uint64_t a, uint64_t b) { return a & ~b; });
}

}  // namespace dct3d::motion
