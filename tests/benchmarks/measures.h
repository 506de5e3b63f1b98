// The comparisons that the codec benchmark can make on a clip.
#pragma once

#include <deque>
#include <string>

#include "tests/benchmarks/report.h"
#include "tests/benchmarks/trial.h"

namespace dct3d::measuring {

struct Comparison {
  const Clip& clip;
  std::deque<Trial> trials;  ///< The first is compared with the others.
  int rounds;
  std::string sink;
  Report& report;
};

using Measure = void (*)(Comparison&);

/// Throws if there is none of that name.
Measure find_measure(const std::string& name);

}  // namespace dct3d::measuring
