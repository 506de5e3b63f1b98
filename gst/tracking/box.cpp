// Rectangles in a picture.
#include "tracking/box.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace dct3d::tracking {

Point direction(unsigned index) {
  const double angle = index * 2 * std::numbers::pi / (std::numbers::phi * std::numbers::phi);
  return {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
}

Box intersection(const Box& a, const Box& b) {
  const float x = std::max(a.x, b.x);
  const float y = std::max(a.y, b.y);
  return {x, y, std::max(std::min(a.x + a.width, b.x + b.width) - x, 0.F),
          std::max(std::min(a.y + a.height, b.y + b.height) - y, 0.F)};
}

float overlap(const Box& a, const Box& b) {
  const float shared = intersection(a, b).area();
  return shared > 0 ? shared / (a.area() + b.area() - shared) : 0;
}

Box enclosure(const Box& a, const Box& b) {
  const float x = std::min(a.x, b.x);
  const float y = std::min(a.y, b.y);
  return {x, y, std::max(a.x + a.width, b.x + b.width) - x,
          std::max(a.y + a.height, b.y + b.height) - y};
}

float share_in(const Box& part, const Box& whole) {
  return intersection(part, whole).area() / part.area();
}

bool is_covered(const Box& box, std::span<const Box> others, float share) {
  return std::ranges::any_of(others,
                             [&](const Box& other) { return share_in(box, other) > share; });
}

Box pushed_into(const Box& box, const Box& room) {
  const float width = std::min(box.width, room.width);
  const float height = std::min(box.height, room.height);
  return {std::clamp(box.x, room.x, room.x + (room.width - width)),
          std::clamp(box.y, room.y, room.y + (room.height - height)), width, height};
}

void check_box(const Box& box) {
  for (const float value : {box.x, box.y, box.width, box.height}) {
    if (std::isnan(value) || std::abs(value) > kMaxCoordinate) {
      throw std::invalid_argument("box " + to_string(box) +
                                  " has a value that is not between -1000000 and 1000000");
    }
  }
  if (box.width < 1 || box.height < 1) {
    throw std::invalid_argument("box " + to_string(box) + " has a width or height below 1 pixel");
  }
}

std::string to_string(const Box& box) {
  std::string text;
  for (const float value : {box.x, box.y, box.width, box.height}) {
    // Unlike printf, to_chars never writes a decimal comma.
    std::array<char, 32> digits{};
    char* const end = std::to_chars(digits.begin(), digits.end(), value).ptr;
    text.append(text.empty() ? "" : ",").append(digits.data(), end);
  }
  return text;
}

}  // namespace dct3d::tracking
