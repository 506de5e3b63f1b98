// Builds a canonical prefix code from its lengths.
#include "codec/decoder/v1/prefix_code.h"

namespace dct3d::v1 {
namespace {

unsigned digit_value(char digit) { return digit <= '9' ? digit - '0' : digit - 'a' + 10; }

uint16_t reversed(unsigned code, unsigned length) {
  unsigned bits = 0;
  for (unsigned i = 0; i < length; i++) {
    bits = bits << 1 | (code >> i & 1);
  }
  return static_cast<uint16_t>(bits);
}

}  // namespace

PrefixCode::PrefixCode(std::string_view lengths, unsigned (*extra_bits)(unsigned)) {
  short_codes_.fill(kMaxSymbols);
  unsigned code = 0;
  size_t long_count = 0;
  for (unsigned length = 1; length <= kMaxLength; length++, code *= 2) {
    for (unsigned symbol = 0; symbol < lengths.size(); symbol++) {
      if (digit_value(lengths[symbol]) != length) {
        continue;
      }
      const Entry entry = {reversed(code++, length), static_cast<uint8_t>(length),
                           static_cast<uint8_t>(length + extra_bits(symbol))};
      entries_[symbol] = entry;
      if (length > kShortLength) {
        long_symbols_[long_count++] = static_cast<uint8_t>(symbol);
        continue;
      }
      for (size_t i = entry.bits; i < short_codes_.size(); i += size_t{1} << length) {
        short_codes_[i] = static_cast<uint8_t>(symbol);
      }
    }
  }
}

// The code is complete, so some symbol matches.
unsigned PrefixCode::find_long_code(uint64_t bits) const {
  const uint8_t* symbol = long_symbols_.data();
  while (low_bits(bits, entries_[*symbol].length) != entries_[*symbol].bits) {
    symbol++;
  }
  return *symbol;
}

}  // namespace dct3d::v1
