// The scene without the things that move in it, and how much each block varies by itself.
#pragma once

#include "motion/conditions.h"

namespace dct3d::motion {

class Background {
 public:
  /// Takes this frame for the background.
  explicit Background(const Features& features);

  /// Judges the `watched` blocks of the frame's changed strips, or of `all`. The conditions come
  /// from the `clear` ones. A block differs if its mean squared distance, in deviations, is above
  /// `limit`: noise has about 1.
  void compare(const Features& features, const BlockSet& watched, const BlockSet& clear,
               float limit, bool all);

  /// The blocks that differ from the background.
  const BlockSet& marked() const { return marked_; }
  /// Of those, the ones that it would not explain if it had swayed a little.
  const BlockSet& foreign() const { return foreign_; }
  /// Of those, the ones with an edge or a pattern that it would not have in any light.
  const BlockSet& novel() const { return novel_; }
  /// Of those, the ones that have changed since the last learn().
  const BlockSet& stirred() const { return stirred_; }

  const Conditions& conditions() const { return conditions_; }
  /// A feature of the background as it looks in these conditions.
  float expected(int feature, int column, int row) const;

  /// Moves towards the frame last compared, for `seconds`. Where things cover it, it only follows
  /// the conditions.
  void learn(const Features& features, const BlockSet& covered, float seconds);

  /// Takes a block as it is now for the background.
  void absorb(const Features& features, int column, int row);

 private:
  struct Rates {
    float mean;
    float variance;
  };

  Spread tolerance(const Backdrop& backdrop, float sway) const;
  bool may_differ(const Backdrop& backdrop, const Strip& seen, float limit) const;
  void judge(int strip, const Strip& seen, uint8_t watched, float limit);
  Rates rates_for(float seconds) const;
  void learn_strip(Backdrop& backdrop, const Strip& seen, Verdicts covered, Rates rates) const;
  void measure_relief(int strip);

  Raster raster_;
  std::vector<Backdrop> backdrops_;
  /// For each strip, the lessons since it last changed.
  std::vector<uint8_t> idle_;
  std::vector<int> suspects_;
  BlockSet marked_;
  BlockSet foreign_;
  BlockSet novel_;
  BlockSet stirred_;
  Conditions conditions_;
  float quantisation_ = 0;  ///< The most variance that it has added of late.
  float age_ = 0;
  float lessons_ = 0;
};

}  // namespace dct3d::motion
