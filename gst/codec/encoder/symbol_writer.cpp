// Encodes prefix codes, four symbols at a time.
#include "codec/encoder/symbol_writer.h"

#include "codec/format/hot.h"

namespace dct3d {
namespace {

struct Word {
  uint64_t bits;
  unsigned length;

  Word operator+(Word next) const {
    return {bits << next.length | next.bits, length + next.length};
  }
};

struct Codebook {
  static const Codebook& instance() {
    static const Codebook codebook;
    return codebook;
  }

  Codebook() {
    for_each_code_word([&](const CodeWord& word) {
      words[256 * word.code + word.symbol] = {static_cast<uint16_t>(word.bits),
                                              static_cast<uint8_t>(word.length)};
    });
    for (size_t stream = 0; stream < kSymbolStreams; stream++) {
      for (unsigned symbol = 0; symbol < 256; symbol++) {
        class_offsets[stream][symbol] = static_cast<uint16_t>(
            256 * class_of(static_cast<SymbolStream>(stream), static_cast<uint8_t>(symbol)));
      }
    }
  }

  struct Entry {
    uint16_t bits;
    uint8_t length;
  };
  std::array<Entry, 256 * kCodes> words;
  std::array<std::array<uint16_t, 256>, kSymbolStreams> class_offsets;
};

/// Touches eight bytes.
void put(SymbolWriter::Lane& lane, Word word) {
  lane.pending = lane.pending << word.length | word.bits;
  lane.pending_count += word.length;
  const uint64_t bytes = __builtin_bswap64(lane.pending << (-lane.pending_count % 64));
  std::memcpy(lane.next, &bytes, sizeof bytes);
  lane.next += lane.pending_count / 8;
  lane.pending_count %= 8;
}

}  // namespace

void SymbolWriter::start() {
  for (size_t lane = 0; lane < kBitLanes; lane++) {
    lanes_[lane] = {bytes_[lane].data(), 0, 0};
  }
}

template <class ContextOf>
void SymbolWriter::write_words(SymbolStream stream, std::span<const uint8_t> symbols,
                               ContextOf context_of) {
  const Codebook& codebook = Codebook::instance();
  const auto& class_offsets = codebook.class_offsets[static_cast<size_t>(stream)];
  const size_t share = lane_share(symbols.size());
  for (size_t number = share > 0 ? 0 : kBitLanes - 1; number < kBitLanes; number++) {
    Lane lane = lanes_[number];  // A copy, which the stores of bytes cannot alias.
    size_t class_offset = 0;
    const auto word = [&](size_t i) {
      const size_t symbol = symbols[i];
      const Codebook::Entry& entry =
          codebook.words[256 * kClasses * size_t{context_of(i)} + class_offset + symbol];
      class_offset = class_offsets[symbol];
      return Word{entry.bits, entry.length};
    };
    size_t i = number * share;
    const size_t end = number + 1 < kBitLanes ? i + share : symbols.size();
    for (; i + 4 <= end; i += 4) {
      const Word a = word(i), b = word(i + 1), c = word(i + 2), d = word(i + 3);
      put(lane, a + b + c + d);
    }
    for (; i < end; i++) {
      put(lane, word(i));
    }
    lanes_[number] = lane;
  }
}

DCT3D_HOT void SymbolWriter::write(SymbolStream stream, std::span<const uint8_t> symbols,
                                   const uint8_t* contexts) noexcept {
  write_words(stream, symbols, [contexts](size_t i) { return contexts[i]; });
}

DCT3D_HOT void SymbolWriter::write_levels(std::span<const uint8_t> levels) noexcept {
  write_words(SymbolStream::kLevels, levels, [](size_t) { return contexts::kLevels; });
}

void SymbolWriter::finish(ByteWriter& out) const {
  std::array<Bytes, kBitLanes> lanes;
  for (size_t i = 0; i < kBitLanes; i++) {
    lanes[i] = Bytes(bytes_[i].data(), lanes_[i].next + (lanes_[i].pending_count > 0));
  }
  for (size_t i = 0; i < (lanes[0].empty() ? 1 : kBitLanes - 1); i++) {
    out.varint(lanes[i].size());
  }
  for (const Bytes lane : lanes) {
    out.bytes(lane);
  }
}

}  // namespace dct3d
