// Decodes prefix codes, four lanes at a time.
#include "codec/decoder/symbol_reader.h"

#include "codec/format/hot.h"

namespace dct3d {
namespace {

/// A word's length in the six lowest bits, where a shift finds it, then its symbol's class, and the
/// symbol in the upper byte.
using Entry = uint16_t;

class Dictionary {
 public:
  static const Dictionary& instance() {
    static const Dictionary dictionary;
    return dictionary;
  }

  static size_t code_of(size_t context, Entry last) { return kClasses * context + (last >> 6 & 3); }

  /// The word that the bits start with, from the highest down.
  Entry match(size_t context, size_t last, uint64_t bits) const {
    const Entry entry =
        short_words_[(kClasses << kShortLength) * context + ((last & 0xC0) << (kShortLength - 6)) +
                     (bits >> (64 - kShortLength))];
    if (entry == 0) [[unlikely]] {
      return match_long(code_of(context, static_cast<Entry>(last)), bits);
    }
    return entry;
  }

 private:
  static constexpr unsigned kShortLength = 8;
  static constexpr unsigned kLongLengths = kMaxWordLength - kShortLength;

  struct LongWords {
    /// By length: past the last word, as kMaxWordLength bits, and from a word to its entry.
    std::array<uint16_t, kLongLengths> ends{};
    std::array<uint16_t, kLongLengths> offsets{};
    std::array<Entry, 256> entries{};
  };

  Dictionary() {
    size_t count = 0;
    for_each_code_word([&](const CodeWord& word) {
      const auto entry =
          static_cast<Entry>(word.symbol << 8 | word.symbol_class << 6 | word.length);
      const size_t index = count++ % 256;
      if (word.length <= kShortLength) {
        const unsigned spare = kShortLength - word.length;
        std::fill_n(&short_words_[(word.code << kShortLength) + (word.bits << spare)], bit(spare),
                    entry);
        return;
      }
      LongWords& words = long_words_[word.code];
      const size_t length = word.length - kShortLength - 1;
      std::fill(words.ends.begin() + length, words.ends.end(),
                (word.bits + 1) << (kMaxWordLength - word.length));
      words.offsets[length] = static_cast<uint16_t>(index - word.bits);
      words.entries[index] = entry;
    });
  }

  // The codes are complete, so some word matches.
  Entry match_long(size_t code, uint64_t bits) const {
    const LongWords& words = long_words_[code];
    const size_t start = bits >> (64 - kMaxWordLength);
    size_t length = 0;
    for (size_t i = 0; i + 1 < kLongLengths; i++) {
      length += start >= words.ends[i];
    }
    return words.entries[(words.offsets[length] + (start >> (kLongLengths - 1 - length))) % 256];
  }

  std::array<Entry, kCodes << kShortLength> short_words_{};  ///< Zero if the word is longer.
  std::array<LongWords, kCodes> long_words_{};
};

/// The next 57 bits or more. A lane that has run past the end stays there.
uint64_t bits_at(const uint8_t* bytes, size_t size, size_t position) {
  uint64_t bits = 0;
  std::memcpy(&bits, bytes + std::min(position / 8, size), sizeof bits);
  return __builtin_bswap64(bits) << position % 8;
}

}  // namespace

bool SymbolReader::start(Bytes data) {
  ByteReader in(data);
  size_t end = 0;
  for (size_t lane = 0; lane + 1 < kBitLanes; lane++) {
    positions_[lane] = 8 * end;
    // The first lanes are used together, or not at all.
    ends_[lane] = end += lane == 0 || end > 0 ? std::min<uint64_t>(in.varint(), kMaxSliceData) : 0;
  }
  if (in.position() + end > data.size()) {
    return false;
  }
  data = data.subspan(in.position());
  positions_.back() = 8 * end;
  ends_.back() = data.size();
  bytes_.resize(std::max(bytes_.size(), data.size() + sizeof(uint64_t)));
  std::fill_n(std::ranges::copy(data, bytes_.begin()).out, sizeof(uint64_t), 0);
  return true;
}

void SymbolReader::read_singly(size_t lane, Entry last, std::span<uint8_t> symbols) {
  const Dictionary& dictionary = Dictionary::instance();
  const uint8_t* const bytes = bytes_.data();
  const size_t size = ends_.back();
  size_t position = positions_[lane];
  for (uint8_t& symbol : symbols) {
    const Entry entry = dictionary.match(symbol, last, bits_at(bytes, size, position));
    if (tally_ != nullptr) [[unlikely]] {
      (*tally_)[Dictionary::code_of(symbol, last)][entry >> 8]++;
    }
    symbol = static_cast<uint8_t>(entry >> 8);
    position += entry % 64;
    last = entry;
  }
  positions_[lane] = position;
}

DCT3D_HOT void SymbolReader::read(std::span<uint8_t> symbols) noexcept {
  const size_t share = lane_share(symbols.size());
  if (tally_ != nullptr) [[unlikely]] {
    for (size_t lane = 0; lane < kBitLanes; lane++) {
      const auto rest = symbols.subspan(lane * share);
      read_singly(lane, 0, lane + 1 < kBitLanes ? rest.first(share) : rest);
    }
    return;
  }
  const Dictionary& dictionary = Dictionary::instance();
  std::array<size_t, kBitLanes> last{};
  for (uint8_t *next = symbols.data(), *end = next + share; next < end; next += 4) {
    // A one below the bits tells afterwards how far they were shifted.
    std::array<uint64_t, kBitLanes> bits;
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kBitLanes; lane++) {
      bits[lane] = bits_at(bytes_.data(), ends_.back(), positions_[lane]) | 1;
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < 4 * kBitLanes; i++) {
      const size_t lane = i % kBitLanes;
      uint8_t& symbol = next[lane * share + i / kBitLanes];
      last[lane] = dictionary.match(symbol, last[lane], bits[lane]);
      symbol = static_cast<uint8_t>(last[lane] >> 8);
      bits[lane] <<= last[lane] % 64;
    }
#pragma GCC unroll 4
    for (size_t lane = 0; lane < kBitLanes; lane++) {
      positions_[lane] += std::countr_zero(bits[lane]);
    }
  }
  read_singly(kBitLanes - 1, static_cast<Entry>(last.back()), symbols.subspan(kBitLanes * share));
}

bool SymbolReader::fits(size_t trailing_bytes) const {
  bool within = positions_.back() + 8 * trailing_bytes <= 8 * ends_.back();
  for (size_t lane = 0; lane + 1 < kBitLanes; lane++) {
    within &= positions_[lane] <= 8 * ends_[lane];
  }
  return within;
}

}  // namespace dct3d
