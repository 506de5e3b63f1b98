// The fixed prefix codes of the format.
#include "codec/decoder/v1/syntax.h"

#include <vector>

namespace dct3d::v1::codes {
namespace {

constexpr std::array<std::string_view, kTotal> kLengths = {
#include "codec/decoder/v1/code_lengths.inc"
};

unsigned no_bits(unsigned) { return 0; }
unsigned count_bits(unsigned symbol) { return Counts::kExtraBits[symbol % Counts::kCount]; }
unsigned token_bits(unsigned symbol) {
  return Runs::kExtraBits[symbol / 8] + Levels::kExtraBits[symbol % 8];
}

}  // namespace

const PrefixCode* table() {
  static const std::vector<PrefixCode> all = [] {
    std::vector<PrefixCode> result;
    result.reserve(kTotal);
    for (unsigned code = 0; code < kTotal; code++) {
      result.emplace_back(kLengths[code], code < kUpdates  ? no_bits
                                          : code < kTokens ? count_bits
                                                           : token_bits);
    }
    return result;
  }();
  return all.data();
}

}  // namespace dct3d::v1::codes
