// Builds the reader's tables, and finds the rare long words.
#include "codec/decoder/dictionary.h"

namespace dct3d {

const Dictionary& Dictionary::instance() {
  static const Dictionary dictionary;
  return dictionary;
}

Dictionary::Dictionary() {
  uint8_t rank = 0;  // Every code has 256 words.
  for_each_code_word([&](const CodeWord& word) { add_word(word, rank++); });
  for (size_t index = 0; index < level_runs_.size(); index++) {
    level_runs_[index] = level_run(index >> kRunLength << 6, uint64_t{index} << (64 - kRunLength));
  }
}

void Dictionary::add_word(const CodeWord& word, uint8_t rank) {
  const auto match = static_cast<uint16_t>(word.symbol << 8 | word.symbol_class << 6 | word.length);
  if (word.length <= kShortLength) {
    const unsigned spare = kShortLength - word.length;
    std::fill_n(&short_words_[(word.code << kShortLength) + (word.bits << spare)], bit(spare),
                match);
    return;
  }
  LongWords& words = long_words_[word.code];
  const size_t length = word.length - kShortLength - 1;
  std::fill(words.ends.begin() + length, words.ends.end(),
            (word.bits + 1) << (kMaxWordLength - word.length));
  words.offsets[length] = static_cast<uint8_t>(rank - word.bits);
  words.matches[rank] = match;
}

/// The levels whose words lie wholly within the first kRunLength bits.
uint32_t Dictionary::level_run(size_t last, uint64_t bits) const {
  size_t length = 0, count = 0, symbols = 0;
  for (; count < 3; count++) {
    const size_t next = match(contexts::kLevels, last, bits << length);
    if (length + next % 64 > kRunLength) {
      break;
    }
    length += next % 64;
    symbols |= next >> 8 << 8 * count;
    last = next;
  }
  return static_cast<uint32_t>(count > 0 ? symbols << 8 | (last & 0xC0) | count << 4 | length : 0);
}

// The codes are complete, so some word matches.
[[gnu::noinline]] size_t Dictionary::match_long(size_t code, uint64_t bits) const {
  const LongWords& words = long_words_[code];
  const size_t start = bits >> (64 - kMaxWordLength);
  size_t length = 0;
  for (size_t i = 0; i + 1 < kLongLengths; i++) {
    length += start >= words.ends[i];
  }
  return words.matches[(words.offsets[length] + (start >> (kLongLengths - 1 - length))) % 256];
}

}  // namespace dct3d
