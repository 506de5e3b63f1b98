// The scene without the things that move in it, and how much each block varies by itself.
#pragma once

#include "motion/blobs.h"
#include "motion/conditions.h"

namespace dct3d::motion {

class Background {
 public:
  /// Takes this frame for the background.
  explicit Background(const Features& features);

  /// Scores the frame's changed strips, or `all`. A block's score is its squared distance from the
  /// background in deviations, so noise has about 1.
  void compare(const Features& features, const BlockSet& clear, bool all);

  /// Sets the blocks of the strips just compared whose score is above `limit`.
  void mark(float limit, const BlockSet& watched, BlockSet& marked) const;

  /// Moves towards the frame last compared, for `seconds`, except where things cover it.
  void learn(const Features& features, const BlockSet& covered, float seconds);

  /// Takes a block as it is now for the background.
  void absorb(const Features& features, int column, int row);

  /// Whether a block has changed since the last learn().
  bool stirred(const Features& features, int column, int row) const;

  float score(int column, int row) const { return blocks(column, row).score[column % kLanes]; }
  /// A feature of the background as it looks now.
  float expected(int feature, int column, int row) const;
  const Conditions& conditions() const { return conditions_; }

 private:
  struct Recent {
    Strip seen;  ///< At the last learn().
    Lanes score;
  };

  const Recent& blocks(int column, int row) const { return recent_[raster_.strip_at(column, row)]; }
  Spread tolerance(const Backdrop& backdrop) const;
  void measure_relief();

  Raster raster_;
  std::vector<Backdrop> backdrops_;
  std::vector<Recent> recent_;
  std::vector<int> compared_;
  Conditions conditions_;
  float least_variance_ = 0;
  float age_ = 0;
  int lessons_ = 1;
};

}  // namespace dct3d::motion
