// The features of the region in which the robust model looks for its target.
#pragma once

#include "tracking/colour_model.h"
#include "tracking/correlation_filter.h"
#include "tracking/pose.h"

namespace dct3d::tracking {

/// About 400 kB: keep it off the stack.
class SearchWindow {
 public:
  /// How the features fade towards the edges, where the Fourier transform wraps them round.
  enum class Taper : uint8_t {
    kFull,  ///< Favours the centre.
    kRim,   ///< Treats all but the rim alike.
  };

  void capture(const Picture& picture, const Box& region, Taper taper);

  const Features& features() const { return features_; }
  const ColourBins& bins() const { return bins_; }

  Point to_map(Point pixel) const;
  /// For a box that is turned as the window is.
  Box to_map(const Box& box) const;
  Point to_picture(Point sample) const;

 private:
  Pose region_;
  GradientHistograms<kCells>::Patch luma_;
  ColourWindow colours_;
  std::array<Channels, kGroups> channels_;
  Features features_;
  ColourBins bins_;
};

}  // namespace dct3d::tracking
