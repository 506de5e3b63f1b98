// A bar with the speed and the time left, for work that takes a while on a terminal.
#pragma once

#include <optional>
#include <string>

#include "tools/times.h"

namespace dct3d::tools {

class Progress {
 public:
  /// `total` is the length of the video to get through, if that is known.
  Progress(std::string activity, std::optional<Time> total);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  /// May be called at any rate.
  void update(Time done);

 private:
  std::string activity_;
  std::optional<Time> total_;
  Time started_;
  Time due_;
};

}  // namespace dct3d::tools
