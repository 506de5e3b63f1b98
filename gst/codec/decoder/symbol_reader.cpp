// Decodes prefix codes, four lanes at a time.
#include "codec/decoder/symbol_reader.h"

#include "codec/decoder/dictionary.h"
#include "codec/format/hot.h"

namespace dct3d {
namespace {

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

void SymbolReader::read_singly(size_t lane, size_t last, std::span<uint8_t> symbols) {
  const Dictionary& dictionary = Dictionary::instance();
  const uint8_t* const bytes = bytes_.data();
  const size_t size = ends_.back();
  size_t position = positions_[lane];
  for (uint8_t& symbol : symbols) {
    const size_t match = dictionary.match(symbol, last, bits_at(bytes, size, position));
    if (tally_ != nullptr) [[unlikely]] {
      (*tally_)[kClasses * symbol + last / 64 % 4][match >> 8]++;
    }
    symbol = static_cast<uint8_t>(match >> 8);
    position += match % 64;
    last = match;
  }
  positions_[lane] = position;
}

/// Calls `take(lane, i, bits)` four times for each lane, in turn. It shifts out what it uses.
template <class Take>
void SymbolReader::read_round(Take take) {
  std::array<uint64_t, kBitLanes> bits;
#pragma GCC unroll 4
  for (size_t lane = 0; lane < kBitLanes; lane++) {
    // A one below the bits tells afterwards how far they were shifted.
    bits[lane] = bits_at(bytes_.data(), ends_.back(), positions_[lane]) | 1;
  }
#pragma GCC unroll 16
  for (size_t i = 0; i < 4 * kBitLanes; i++) {
    take(i % kBitLanes, i / kBitLanes, bits[i % kBitLanes]);
  }
#pragma GCC unroll 4
  for (size_t lane = 0; lane < kBitLanes; lane++) {
    positions_[lane] += std::countr_zero(bits[lane]);
  }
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
    read_round([&](size_t lane, size_t i, uint64_t& bits) {
      uint8_t& symbol = next[lane * share + i];
      last[lane] = dictionary.match(symbol, last[lane], bits);
      symbol = static_cast<uint8_t>(last[lane] >> 8);
      bits <<= last[lane] % 64;
    });
  }
  read_singly(kBitLanes - 1, last.back(), symbols.subspan(kBitLanes * share));
}

DCT3D_HOT void SymbolReader::read_levels(std::span<uint8_t> levels) noexcept {
  if (tally_ != nullptr) [[unlikely]] {
    std::ranges::fill(levels, contexts::kLevels);
    return read(levels);
  }
  const Dictionary& dictionary = Dictionary::instance();
  const size_t share = lane_share(levels.size());
  uint8_t* const start = levels.data();
  std::array next = {start, start + share, start + 2 * share, start + 3 * share};
  const std::array ends = {next[1], next[2], next[3], start + levels.size()};
  std::array<size_t, kBitLanes> last{};
  // Stores four bytes, and returns how many bits it took.
  const auto take_run = [&](size_t lane, uint64_t bits) {
    last[lane] = dictionary.match_levels(last[lane], bits);
    const auto symbols = static_cast<uint32_t>(last[lane] >> 8);
    std::memcpy(next[lane], &symbols, sizeof symbols);
    next[lane] += last[lane] / 16 % 4;
    return last[lane] % 16;
  };
  while (std::min({ends[0] - next[0], ends[1] - next[1], ends[2] - next[2], ends[3] - next[3]}) >
         12) {
    read_round([&](size_t lane, size_t, uint64_t& bits) { bits <<= take_run(lane, bits); });
  }
#pragma GCC unroll 4
  for (size_t lane = 0; lane < kBitLanes; lane++) {
    size_t position = positions_[lane];
    while (ends[lane] - next[lane] > 3) {
      position += take_run(lane, bits_at(bytes_.data(), ends_.back(), position));
    }
    for (; next[lane] < ends[lane]; position += last[lane] % 64) {
      last[lane] = dictionary.match(contexts::kLevels, last[lane],
                                    bits_at(bytes_.data(), ends_.back(), position));
      *next[lane]++ = static_cast<uint8_t>(last[lane] >> 8);
    }
    positions_[lane] = position;
  }
}

bool SymbolReader::fits(size_t trailing_bytes) const {
  bool within = positions_.back() + 8 * trailing_bytes <= 8 * ends_.back();
  for (size_t lane = 0; lane + 1 < kBitLanes; lane++) {
    within &= positions_[lane] <= 8 * ends_[lane];
  }
  return within;
}

}  // namespace dct3d
