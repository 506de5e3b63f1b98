// Generated video in which the place of everything is known.
#pragma once

#include <array>
#include <cstdint>
#include <random>
#include <vector>

#include "tracking/picture.h"

namespace dct3d::test {

using tracking::Box;

/// A textured rectangle. Each look has its own pattern, and looks 0 to 3 their own colours.
struct Sprite {
  Box box;
  int look = 0;
  float repainted = 0;  ///< The share of it, from the left, that has the opposite colours.
  float angle = 0;      ///< Clockwise about its centre, in radians.
};

/// Sprites on a textured ground, with fresh sensor noise in each picture.
class Scene {
 public:
  explicit Scene(int width = 320, int height = 240);

  /// Planar YUV 4:4:4, valid until the next call. Later sprites cover earlier ones.
  tracking::Picture draw(const std::vector<Sprite>& sprites);

 private:
  using Planes = std::array<std::vector<uint8_t>, 3>;

  void paint(const Sprite& sprite);

  int width_;
  int height_;
  Planes ground_;
  Planes planes_;
  std::minstd_rand noise_;
};

}  // namespace dct3d::test
