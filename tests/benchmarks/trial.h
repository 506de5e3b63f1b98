// One codec on one clip: its sizes and qualities, measured on demand or taken from a cache.
#pragma once

#include <optional>
#include <string>

#include "tests/benchmarks/codecs.h"
#include "tests/benchmarks/curve.h"

namespace dct3d::measuring {

/// The start of the names of a clip's files in `directory`. It depends on the clip's pictures.
std::string cache_prefix(const std::string& directory, const Clip& clip);

class Trial {
 public:
  /// With an empty `cache_prefix` nothing is cached. A `setting` replaces the search for the
  /// working point.
  Trial(const Clip& clip, Codec codec, std::string cache_prefix, std::optional<int> setting);
  Trial(const Trial&) = delete;
  Trial& operator=(const Trial&) = delete;

  const Codec& codec() const { return codec_; }
  std::vector<RatePoint> points() { return curve_.points(); }
  RatePoint working_point();
  /// Of the luma plane.
  double mssim(int setting);

 private:
  RatePoint measure(int setting) const;
  std::vector<double> cached(const char* kind, int setting, size_t count,
                             const std::function<std::vector<double>()>& compute) const;

  const Clip& clip_;
  Codec codec_;
  std::string cache_prefix_;
  Curve curve_;
  std::optional<RatePoint> chosen_;
};

}  // namespace dct3d::measuring
