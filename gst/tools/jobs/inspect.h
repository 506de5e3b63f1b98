// `info`: what a video is, and whether it is sound.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tools/times.h"

namespace dct3d::tools {

struct Damage {
  std::optional<Time> time;  ///< Else the words give the place.
  std::string what;
};

struct Facts {
  std::string file;
  std::string codec;
  int width = 0;
  int height = 0;
  std::optional<double> frame_rate;
  std::optional<Time> duration;
  std::optional<uintmax_t> bytes;

  // Of dct3d. Joined files can have several.
  std::set<int> versions;
  std::set<std::string> transforms;

  std::optional<size_t> frames;  ///< Only a check counts them.
  std::vector<Damage> damage;    ///< The first hundred.

  std::optional<double> bits_per_second() const {
    return bytes && duration ? std::optional(8.0 * *bytes * kSecond / *duration) : std::nullopt;
  }
};

/// Reads the file's two ends, or with `check` all of it.
Facts inspect(const std::string& file, bool check);

}  // namespace dct3d::tools
