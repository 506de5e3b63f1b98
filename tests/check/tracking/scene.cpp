// Generated video in which the place of everything is known.
#include "tests/check/tracking/scene.h"

#include <algorithm>
#include <cmath>

#include "tracking/pose.h"

namespace dct3d::test {
namespace {

/// From -1 to 1: random at whole coordinates, and linear in between.
float texture(int seed, float x, float y) {
  const auto at = [&](uint32_t column, uint32_t row) {
    uint32_t hash = column * 0x9e3779b1U ^ row * 0x85ebca77U ^ seed * 0xc2b2ae3dU;
    hash = (hash ^ hash >> 15) * 0x2c1b3c6dU;
    return ((hash ^ hash >> 13) * 0x297a2d39U >> 24) / 127.5F - 1;
  };
  const int column = static_cast<int>(x);
  const int row = static_cast<int>(y);
  return std::lerp(std::lerp(at(column, row), at(column + 1, row), x - column),
                   std::lerp(at(column, row + 1), at(column + 1, row + 1), x - column), y - row);
}

}  // namespace

Scene::Scene(int width, int height) : width_(width), height_(height) {
  constexpr std::array kContrast = {45.F, 10.F, 10.F};
  for (int c = 0; c < 3; ++c) {
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        // The ground stretches with the picture, as if the video were scaled.
        const float value = texture(100 + c, 24.F * x / width, 18.F * y / height);
        ground_[c].push_back(static_cast<uint8_t>(128 + kContrast[c] * value));
      }
    }
  }
}

void Scene::paint(const Sprite& sprite) {
  constexpr float kBlobs = 6;
  const Box& box = sprite.box;
  const float reach = std::hypot(box.width, box.height);
  const Box shown =
      intersection(Box::around(box.centre(), reach, reach), {0, 0, 1.F * width_, 1.F * height_});
  for (long y = std::lround(shown.y); y < std::lround(shown.y + shown.height); ++y) {
    for (long x = std::lround(shown.x); x < std::lround(shown.x + shown.width); ++x) {
      const tracking::Point offset =
          tracking::turned({x + 0.5F - box.centre().x, y + 0.5F - box.centre().y}, -sprite.angle);
      const float across = offset.x / box.width + 0.5F;
      const float down = offset.y / box.height + 0.5F;
      if (across <= 0 || across > 1 || down <= 0 || down > 1) {
        continue;
      }
      const float value = texture(sprite.look, 1 + kBlobs * across, 1 + kBlobs * down);
      planes_[0][y * width_ + x] = static_cast<uint8_t>(128 + 100 * value);
      const int colours = across < sprite.repainted ? ~sprite.look : sprite.look;
      planes_[1][y * width_ + x] = colours & 1 ? 160 : 100;
      planes_[2][y * width_ + x] = colours & 2 ? 100 : 160;
    }
  }
}

tracking::Picture Scene::draw(const std::vector<Sprite>& sprites) {
  planes_ = ground_;
  for (const Sprite& sprite : sprites) {
    paint(sprite);
  }
  for (uint8_t& luma : planes_[0]) {
    luma += static_cast<int>(noise_() % 5) - 2;
  }
  return {
      width_,
      height_,
      tracking::ColourSpace::kYuv,
      {{{planes_[0].data(), width_}, {planes_[1].data(), width_}, {planes_[2].data(), width_}}}};
}

}  // namespace dct3d::test
