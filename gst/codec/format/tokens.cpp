// Writes and reads the coefficients of a plane.
#include "codec/format/tokens.h"

#include <bit>
#include <cstdlib>

#include "codec/format/hot.h"

namespace dct3d {
namespace {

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

Word token_word(unsigned code, unsigned zeros, int signed_level) {
  const Symbol run = Runs::split(zeros);
  const Symbol level = Levels::split(std::abs(signed_level));
  const Word word = codes::table()[codes::kTokens + code].word(
      {8 * run.value + level.value, run.extra | level.extra << Runs::kExtraBits[run.value]});
  return {2 * word.bits + (signed_level < 0), word.count + 1};
}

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

[[gnu::noinline]] Word rare_word(unsigned code, unsigned zeros, int level) {
  return token_word(code, zeros, level);
}

[[gnu::noinline]] Token rare_token(unsigned code, uint64_t bits) { return parse_token(code, bits); }

}  // namespace

TokenWriter::TokenWriter() {
  for (unsigned code = 0; code < kTokenCodes; code++) {
    for (unsigned run = 0; run < 64; run++) {
      for (int level = -kLevels; level < kLevels; level++) {
        const Word word = level == 0 ? Word{} : token_word(code, run, level);
        words_[code][run][kLevels + level] = static_cast<uint32_t>(32 * word.bits + word.count);
      }
    }
  }
}

const TokenWriter& TokenWriter::instance() {
  static const TokenWriter writer;
  return writer;
}

DCT3D_HOT void TokenWriter::put(BitWriter& out, Word header, const Block& levels,
                                uint64_t chosen) const noexcept {
  BitWriter bits = out;  // A copy, which the stores of bytes cannot alias.
  bits.put(header);
  const uint8_t* code = kCodeOrders[std::popcount(chosen)].data();
  for (size_t next = 0; chosen != 0; chosen &= chosen - 1, code++) {
    const size_t place = std::countr_zero(chosen);
    const ptrdiff_t level = levels[kScan[place]];
    if (level >= -kLevels && level < kLevels) [[likely]] {
      const uint32_t entry = words_[*code][place - next][kLevels + level];
      bits.put({entry / 32, entry % 32});
    } else {
      bits.put(rare_word(*code, place - next, level));
    }
    next = place + 1;
  }
  out = bits;
}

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

}  // namespace dct3d
