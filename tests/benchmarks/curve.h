// Rate-distortion curves: which settings to try, and how two curves compare.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <vector>

namespace dct3d::measuring {

inline constexpr double kLowestPsnr = 32;
inline constexpr double kHighestPsnr = 44;
inline constexpr double kWorkingPsnr = 38;

struct RatePoint {
  int setting;
  double bytes;
  double psnr;
};

/// Searches a codec's settings by bisection, and measures none twice.
class Curve {
 public:
  Curve(int coarsest, int finest, std::function<RatePoint(int setting)> measure);

  /// Points that span the compared range as far as the codec does, 2 dB apart or less where its
  /// settings allow. A point that another beats in both size and PSNR is left out.
  std::vector<RatePoint> points();
  /// The coarsest setting that reaches kWorkingPsnr, or else the finest.
  RatePoint working_point();

 private:
  /// Ranks count from the coarsest setting. Those just outside have an infinite PSNR, - or +.
  RatePoint at(int rank);
  void sample_between(int low, int high, std::vector<RatePoint>& points);

  int coarsest_;
  int direction_;
  int count_;
  std::function<RatePoint(int)> measure_;
  std::map<int, RatePoint> measured_;
};

struct SizeRatio {
  double ratio;
  double from_psnr;
  double to_psnr;
};

/// The mean log ratio of bytes at equal PSNR, as a ratio, over the part of the compared range that
/// both curves cover. Nothing if there is no such part.
std::optional<SizeRatio> size_ratio(std::vector<RatePoint> ours, std::vector<RatePoint> theirs);

}  // namespace dct3d::measuring
