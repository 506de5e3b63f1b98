// Finds the things that move in front of a fixed camera.
#pragma once

#include <optional>

#include "motion/foreground.h"

namespace dct3d::motion {

struct Options {
  double sensitivity = 0.5;
  double min_area = 0.0005;  ///< Of a thing's box, as a share of the frame.
  std::vector<Box> masks;
};

class Detector {
 public:
  /// Applies from the next frame on.
  void configure(const Options& options);

  /// Gives the things in a frame, largest first. `time` is in seconds, and never goes back.
  std::span<const Thing> see(const Features& features, double time);

  /// Forgets the background.
  void reset() { scene_.reset(); }

 private:
  struct Scene {
    Scene(const Features& features, double time);

    Background background;
    Foreground foreground;
    BlockSet watched;
    BlockSet clear;  ///< Watched, and not covered.
    Transform transform;
    double started;
    double learnt;
    int calm_cover = 0;    ///< The blocks that things covered before any upset.
    bool outdated = true;  ///< Whether `watched` is.
    bool frayed = false;
  };

  void watch(const Features& features);
  bool has_lost_the_scene(double time);

  Options options_;
  std::optional<Scene> scene_;
  // While the whole picture has just changed abruptly.
  double upset_from_ = 0;
  double upset_until_ = -1;
};

}  // namespace dct3d::motion
