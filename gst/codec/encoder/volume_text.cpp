// Reads a quantisation volume as NumPy and spreadsheets write it.
#include "codec/encoder/volume_text.h"

#include <cmath>
#include <stdexcept>
#include <string>

#include "text/scanner.h"

namespace dct3d {

Volume parse_volume(std::string_view text) {
  Volume weights{};
  size_t count = 0;
  text::Scanner scanner(text);
  for (std::string_view token = scanner.next(); !token.empty(); token = scanner.next()) {
    if (!text::Scanner::is_word(token)) {
      continue;
    }
    const double weight = text::to_number(token).value_or(-1);
    if (weight < 1 || weight > 255 || weight != std::floor(weight)) {
      const bool after_comma = token.data() != text.data() && *(token.data() - 1) == ',';
      throw std::invalid_argument("value " + std::to_string(count + 1) +
                                  " is not a whole number from 1 to 255" +
                                  (weight == 0 && after_comma ? " (decimals take a point)" : ""));
    }
    weights[count++ % weights.size()] = static_cast<uint8_t>(weight);
  }
  if (count != weights.size()) {
    throw std::invalid_argument("it has " + std::to_string(count) + " values, and needs 512");
  }
  return weights;
}

}  // namespace dct3d
