// Tells things from the other blobs that differ from the background, and decides when they join it.
#pragma once

#include "motion/background.h"
#include "motion/blobs.h"

namespace dct3d::motion {

inline constexpr size_t kMaxThings = 64;

struct Thing {
  Box box;
  /// Whether it has been there for long enough to be no flash or raindrop.
  bool confirmed = false;
  /// When and where it was first seen, or the oldest thing that it has been one with.
  double since = 0;
  Box origin;
  double last_distinct = 0;  ///< When it last could not be taken for light or for swaying.
};

class Foreground {
 public:
  explicit Foreground(const Raster& raster);

  /// Finds the things in the frame that the background has just compared.
  void find(const Features& features, const Background& background, double time);

  /// Largest first.
  const std::vector<Thing>& things() const { return things_; }
  /// The blocks in and beside them.
  const BlockSet& covered() const { return covered_; }

  /// Hands the background the ghosts, and the blocks that have been held for long enough. Returns
  /// those that it must still not learn from.
  const BlockSet& release(const Features& features, Background& background, float seconds);

 private:
  /// The seconds that count towards each block's release. They drain while it is not covered.
  struct alignas(sizeof(Lanes)) Hold {
    Lanes seconds;
  };

  void inherit(Thing& thing, float seconds) const;
  float ghost_contrast(const Blob& blob) const;
  void age_holds(float seconds);

  BlobFinder finder_;
  std::vector<Blob> blobs_;
  std::vector<Thing> things_;
  std::vector<Thing> earlier_;
  double time_ = 0;
  BlockSet covered_;
  BlockSet shielded_;
  std::vector<Hold> held_;
};

}  // namespace dct3d::motion
