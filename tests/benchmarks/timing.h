// Clocks, and the median that tames their noise.
#pragma once

#include <algorithm>
#include <ctime>
#include <vector>

namespace dct3d::measuring {

inline double seconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return time.tv_sec + 1e-9 * time.tv_nsec;
}

struct Seconds {
  double cpu;  ///< Of the whole process.
  double wall;
};

template <class Work>
Seconds timed(const Work& work) {
  const Seconds start{seconds_on(CLOCK_PROCESS_CPUTIME_ID), seconds_on(CLOCK_MONOTONIC)};
  work();
  return {seconds_on(CLOCK_PROCESS_CPUTIME_ID) - start.cpu,
          seconds_on(CLOCK_MONOTONIC) - start.wall};
}

inline double median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values.at((values.size() - 1) / 2) + values.at(values.size() / 2)) / 2;
}

}  // namespace dct3d::measuring
