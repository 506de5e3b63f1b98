// The speed of every transform on every back end.
#pragma once

#include <string>
#include <vector>

#include "dct3d/transform.h"

namespace dct3d::study {

struct Speed {
  Transform transform;
  std::string backend;  ///< With its instruction set, where it has several.
  double forward;       ///< Millions of samples a second.
  double inverse;
};

/// Times the bare 8x8x8 kernels on data in the cache: the median of interleaved rounds.
std::vector<Speed> measure_speeds();

}  // namespace dct3d::study
