// Finds the things that move in front of a fixed camera.
#pragma once

#include <optional>

#include "motion/background.h"

namespace dct3d::motion {

inline constexpr size_t kMaxThings = 64;

struct Options {
  double sensitivity = 0.5;
  double min_area = 0.0005;  ///< Of a thing's box, as a share of the frame.
  std::vector<Box> masks;
};

struct Thing {
  Box box;
  /// Whether it has been there for long enough to be no flash or glitch.
  bool confirmed = false;
  double since = 0;
};

class Detector {
 public:
  /// Applies from the next frame on.
  void configure(const Options& options);

  /// Gives the things in a frame, largest first. `time` is in seconds, and never goes back.
  const std::vector<Thing>& see(const Features& features, double time);

  /// Forgets the background.
  void reset() { background_.reset(); }

 private:
  void start(const Features& features, double time);
  void apply_masks();
  void find_things(const Features& features, double time);
  bool convincing(const Blob& blob) const;
  void learn(const Features& features, double time);

  Options options_;
  float limit_ = 0;
  bool configured_ = false;  ///< Whether the options have been applied.
  Raster raster_;
  std::optional<Background> background_;
  double started_ = 0;
  double learnt_ = 0;
  double seen_ = 0;
  BlockSet watched_;         ///< Inside the picture, and under no mask.
  BlockSet marked_;          ///< Unlike the background.
  BlockSet covered_;         ///< In or beside a thing.
  BlockSet clear_;           ///< Watched, and not covered.
  std::vector<float> held_;  ///< For each block, the seconds that count towards its absorption.
  BlobFinder finder_;
  std::vector<Blob> blobs_;
  std::vector<Thing> things_;
  std::vector<Thing> earlier_;
};

}  // namespace dct3d::motion
