// PSNR and MSSIM of decoded video against its original.
#pragma once

#include <cstdint>

#include "tests/benchmarks/picture.h"

namespace dct3d::measuring {

/// PSNR over all the samples added, whichever plane they are from.
class Psnr {
 public:
  void add(const SamplePlane& original, const SamplePlane& decoded);
  void add(const Picture& original, const Picture& decoded);
  /// Infinite if nothing differs.
  double decibels() const;

 private:
  uint64_t squared_error_ = 0;
  uint64_t samples_ = 0;
};

/// The mean structural similarity of Wang, Bovik, Sheikh and Simoncelli (2004), with their 11x11
/// Gaussian window at every position where it fits, over all the planes added.
class Mssim {
 public:
  void add(const SamplePlane& original, const SamplePlane& decoded);
  /// Not a number if the window fitted nowhere.
  double mean() const;

 private:
  double sum_ = 0;
  uint64_t windows_ = 0;
};

}  // namespace dct3d::measuring
