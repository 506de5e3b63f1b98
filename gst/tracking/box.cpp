// Rectangles in a picture, and their text form.
#include "tracking/box.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace dct3d::tracking {
namespace {

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

/// Takes the text up to the next separator off the front of `text`.
std::string_view next_field(std::string_view& text, char separator) {
  const size_t end = std::min(text.find(separator), text.size());
  const std::string_view field = text.substr(0, end);
  text.remove_prefix(std::min(end + 1, text.size()));
  return trimmed(field);
}

std::string quoted(std::string_view text) {
  constexpr size_t kLongest = 60;
  std::string result = "\"";
  return result.append(text.substr(0, kLongest)).append(text.size() > kLongest ? "...\"" : "\"");
}

Box parse_box(std::string_view text) {
  std::vector<float> values;
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view field = next_field(rest, ',');
    const char* const end = field.data() + field.size();
    const auto [stop, error] = std::from_chars(field.data(), end, values.emplace_back());
    if (error != std::errc() || stop != end) {
      throw std::invalid_argument("box " + quoted(text) + " has " + quoted(field) +
                                  " in place of a number: write x,y,width,height");
    }
  }
  if (values.size() != 4) {
    throw std::invalid_argument("box " + quoted(text) + " needs 4 numbers and has " +
                                std::to_string(values.size()) +
                                ": write x,y,width,height, with a semicolon between boxes");
  }
  return {values[0], values[1], values[2], values[3]};
}

}  // namespace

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

std::vector<Box> parse_boxes(std::string_view text) {
  std::vector<Box> boxes;
  while (!text.empty()) {
    if (const std::string_view field = next_field(text, ';'); !field.empty()) {
      check_box(boxes.emplace_back(parse_box(field)));
    }
    if (boxes.size() > kMaxTargets) {
      throw std::invalid_argument("there are more boxes than the limit of " +
                                  std::to_string(kMaxTargets));
    }
  }
  return boxes;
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
