// Rectangles in a picture.
#pragma once

#include <cstddef>
#include <span>
#include <string>

namespace dct3d::tracking {

struct Point {
  float x = 0;
  float y = 0;
};

/// Unit vectors a golden angle apart: any run of them covers the circle evenly.
Point direction(unsigned index);

/// In pixels. Pixel (0, 0) is the box {0, 0, 1, 1}.
struct Box {
  float x = 0;
  float y = 0;
  float width = 0;
  float height = 0;

  static Box around(Point centre, float width, float height) {
    return {centre.x - width / 2, centre.y - height / 2, width, height};
  }

  Point centre() const { return {x + width / 2, y + height / 2}; }
  float area() const { return width * height; }
  Box moved_to(Point point) const { return around(point, width, height); }
  Box shifted(Point by) const { return {x + by.x, y + by.y, width, height}; }
  Box scaled(float factor) const { return around(centre(), width * factor, height * factor); }
  /// The same region of a picture that was resized by these factors.
  Box stretched(float across, float down) const {
    return {x * across, y * down, width * across, height * down};
  }
  bool contains(Point point) const {
    return point.x >= x && point.x <= x + width && point.y >= y && point.y <= y + height;
  }
  bool operator==(const Box&) const = default;
};

/// Has no area if the boxes do not meet.
Box intersection(const Box& a, const Box& b);

/// Intersection over union, from 0 to 1.
float overlap(const Box& a, const Box& b);

/// The smallest box around both.
Box enclosure(const Box& a, const Box& b);

/// The share of `part` that lies in `whole`, from 0 to 1.
float share_in(const Box& part, const Box& whole);

/// Whether one of `others` holds more than `share` of `box`.
bool is_covered(const Box& box, std::span<const Box> others, float share = 0.5F);

/// `box` cut down to the size of `room`, and moved into it by the shortest way.
Box pushed_into(const Box& box, const Box& room);

inline constexpr size_t kMaxTargets = 256;

/// No coordinate or size of a target may be larger.
inline constexpr float kMaxCoordinate = 1'000'000;

/// Throws std::invalid_argument, with the cause, unless `box` can be a target.
void check_box(const Box& box);

std::string to_string(const Box& box);

}  // namespace dct3d::tracking
