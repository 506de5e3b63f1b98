// The built-in quantisation volumes.
#include "codec/format/volume.h"

#include <charconv>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>

namespace dct3d {

const Volume& flat_volume() {
  static constexpr Volume kVolume = [] {
    Volume weights{};
    weights.fill(kUnitWeight);
    return weights;
  }();
  return kVolume;
}

const Volume& hyperboloid_volume() {
  static const Volume volume = [] {
    Volume weights;
    for (size_t i = 0; i < weights.size(); i++) {
      const size_t product = (i / 64 + 1) * (i / 8 % 8 + 1) * (i % 8 + 1);
      weights[i] = std::lround(kUnitWeight * (4 - 3 * std::exp((1.0 - product) / 32)));
    }
    return weights;
  }();
  return volume;
}

Volume parse_volume(std::string_view text) {
  constexpr std::string_view kSeparators = ",; \t\r\n<>[]{}";
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  Volume weights{};
  size_t count = 0;
  size_t end = text.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
  for (size_t start; (start = text.find_first_not_of(kSeparators, end)) != text.npos; count++) {
    end = std::min(text.find_first_of(kSeparators, start), text.size());
    uint8_t weight = 0;
    if (std::from_chars(text.data() + start, text.data() + end, weight).ptr != text.data() + end ||
        weight == 0) {
      throw std::invalid_argument("value " + std::to_string(count + 1) +
                                  " is not a whole number from 1 to 255");
    }
    weights[count % weights.size()] = weight;
  }
  if (count != weights.size()) {
    throw std::invalid_argument("it has " + std::to_string(count) + " values, and needs 512");
  }
  return weights;
}

}  // namespace dct3d
