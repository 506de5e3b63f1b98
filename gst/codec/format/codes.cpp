// Makes canonical prefix codes from their lengths.
#include "codec/format/codes.h"

#include <string_view>

namespace dct3d {

void for_each_code_word(const std::function<void(const CodeWord&)>& visit) {
  static constexpr std::array<std::string_view, kCodes> kLengths = {
#include "codec/format/code_lengths.inc"
  };
  for (size_t code = 0, stream = 0; code < kCodes; code++) {
    stream += code == kClasses * contexts::kFirst[stream + 1];
    unsigned bits = 0;
    for (unsigned length = 1; length <= kMaxWordLength; length++, bits *= 2) {
      const char digit = "0123456789abcdef"[length];
      for (size_t at = 0; (at = kLengths[code].find(digit, at)) != std::string_view::npos; at++) {
        const auto symbol = static_cast<uint8_t>(at);
        visit({code, symbol, class_of(static_cast<SymbolStream>(stream), symbol), length, bits++});
      }
    }
  }
}

}  // namespace dct3d
