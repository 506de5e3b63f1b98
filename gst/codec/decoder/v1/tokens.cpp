// Reads the coefficients of a plane.
#include "codec/decoder/v1/tokens.h"

#include "codec/format/hot.h"

namespace dct3d::v1 {
namespace {

/// Positions in a Block, from low frequencies to high.
constexpr auto kScan = [] {
  std::array<uint8_t, 64> scan{};
  size_t next = 0;
  for (int sum = 0; sum < 15; sum++) {
    for (int i = std::max(0, sum - 7); i <= std::min(sum, 7); i++) {
      const int u = sum % 2 == 0 ? i : sum - i;
      scan[next++] = static_cast<uint8_t>(8 * u + sum - u);
    }
  }
  return scan;
}();

/// By a plane's count, the code of each of its tokens.
constexpr auto kCodeOrders = [] {
  std::array<std::array<uint8_t, 64>, 65> orders{};
  for (unsigned count = 1; count <= 64; count++) {
    for (unsigned done = 0; done < count; done++) {
      orders[count][done] = codes::token(done, count - done) - codes::kTokens;
    }
  }
  return orders;
}();

/// Signs are unpredictable, so this must not become a branch. `sign` is 0 or -1.
constexpr int with_sign(int value, int sign) { return (value ^ sign) - sign; }

struct Token {
  uint8_t total;
  uint8_t length;
  uint8_t advance;
  uint16_t level;
};

/// `bits` start after the sign. Leaves out the level's plain bits, which start at `length`.
Token parse_token(unsigned code, uint64_t bits) {
  const PrefixCode::Match match = codes::table()[codes::kTokens + code].match(bits);
  const unsigned run = match.value / 8;
  const unsigned run_bits = Runs::kExtraBits[run];
  return {static_cast<uint8_t>(1 + match.total), static_cast<uint8_t>(1 + match.length + run_bits),
          static_cast<uint8_t>(1 + Runs::kBase[run] + low_bits(bits >> match.length, run_bits)),
          Levels::kBase[match.value % 8]};
}

[[gnu::noinline]] Token rare_token(unsigned code, uint64_t bits) { return parse_token(code, bits); }

}  // namespace

TokenReader::TokenReader() {
  for (unsigned code = 0; code < kTokenCodes; code++) {
    for (unsigned bits = 0; bits < 1 << kShortLength; bits++) {
      const Token token = parse_token(code, bits);
      if (token.length <= 1 + kShortLength && token.level <= UINT8_MAX) {
        entries_[code][bits] = {token.total, token.length, token.advance,
                                static_cast<uint8_t>(token.level)};
      }
    }
  }
}

const TokenReader& TokenReader::instance() {
  static const TokenReader reader;
  return reader;
}

DCT3D_HOT bool TokenReader::add(BitReader& in, unsigned count, const Block& multipliers,
                                Block& block) const noexcept {
  BitReader reader = in;  // A copy, which stays in registers.
  size_t place = -1;
  for (const uint8_t code : std::span(kCodeOrders[count].data(), count)) {
    // No symbol leaves fewer than 20 of the 56 bits, so the look-up need not wait for more.
    const Entry& entry = entries_[code][low_bits(reader.leftover() / 2, kShortLength)];
    const uint64_t bits = reader.peek();
    Token token = {entry.total, entry.length, entry.advance, entry.level};
    if (token.total == 0) [[unlikely]] {
      token = rare_token(code, bits / 2);
    }
    reader.skip(token.total);
    place += token.advance;
    const size_t position = kScan[place % 64];
    const int level = token.level + static_cast<int>(low_bits(bits, token.total) >> token.length);
    block[position] += with_sign(level, -static_cast<int>(bits % 2)) * multipliers[position];
  }
  in = reader;
  return place + 1 <= 64;
}

}  // namespace dct3d::v1
