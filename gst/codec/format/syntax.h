// The symbols of a slice and their contexts, which its writer and its reader share.
//
// A slice is six streams of bytes. Each stream tells how long the later ones are and which context
// each of their symbols has, so every stream is coded in one loop that takes no decisions.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

#include "codec/format/bits.h"

namespace dct3d {

/// The most data that a slice may have. The longest tile takes three quarters of it.
inline constexpr size_t kMaxSliceData = size_t{1} << 17;

enum class SymbolStream : uint8_t {
  kCubes,    ///< A run of skipped cubes, times 8, plus an Action.
  kBlocks,   ///< For each moving cube, a bit for each plane or frame that has a block.
  kClears,   ///< For each cube of frames, a bit for each of its blocks that clears the reference.
  kColumns,  ///< For each block, a bit for each v that has levels.
  kPlaces,   ///< For each such column, a bit for each u that has a level.
  kLevels,   ///< Each level as a signed byte, or kEscape.
};
inline constexpr size_t kSymbolStreams = 6;

enum class Action : uint8_t {
  kStill,  ///< The reference is updated, and all frames show it.
  kClearedStill,
  kPlanes,  ///< The reference is updated as temporal plane 0, and other planes follow.
  kClearedPlanes,
  kFrames,  ///< Time is not transformed: the reference is updated for each frame in turn.
  kSkip,    ///< In place of a cube: kLongRun * (run + 1) cubes are skipped.
  kOffset,  ///< In place of a cube: run - kOffsetBias is added to the offset of the step.
};
inline constexpr unsigned kLongRun = 32;
inline constexpr int kOffsetBias = 16;

constexpr bool is_still(Action action) { return action <= Action::kClearedStill; }

/// Stands for a level that is among the plain 16-bit words at the end of the slice.
inline constexpr uint8_t kEscape = 0;

/// How many of the bounds a number has reached.
template <class... Bounds>
constexpr unsigned rank(unsigned number, Bounds... bounds) {
  return (0U + ... + (number >= static_cast<unsigned>(bounds)));
}

/// A symbol's prefix code is chosen by its context, and by the class of the symbol before it.
inline constexpr unsigned kClasses = 4;

constexpr unsigned class_of(SymbolStream stream, uint8_t symbol) {
  const auto action = static_cast<Action>(symbol % 8);
  switch (stream) {
    case SymbolStream::kCubes:
      return is_still(action)           ? symbol >= 8
             : action > Action::kFrames ? 1
                                        : 2 + (action == Action::kFrames);
    case SymbolStream::kBlocks:
      return rank(std::popcount(symbol), 3, 5, 7);
    case SymbolStream::kClears:
      return rank(std::popcount(symbol), 1, 3, 6);
    case SymbolStream::kColumns:
    case SymbolStream::kPlaces:
      return rank(symbol, 2, 4, 16);
    default:
      return symbol == kEscape ? 3 : rank(std::min<unsigned>(symbol, 256 - symbol), 2, 3, 6);
  }
}

namespace contexts {

/// The first of each stream's contexts, and the end of the last one's.
inline constexpr std::array<uint8_t, kSymbolStreams + 1> kFirst = {0, 2, 4, 7, 12, 20, 21};
inline constexpr size_t kCount = kFirst.back();

constexpr uint8_t numbered(SymbolStream stream, unsigned number) {
  return static_cast<uint8_t>(kFirst[static_cast<size_t>(stream)] + number);
}

constexpr uint8_t of_cubes(bool key) { return numbered(SymbolStream::kCubes, key); }

constexpr uint8_t of_blocks(Action action) {
  return numbered(SymbolStream::kBlocks, action == Action::kFrames);
}

constexpr uint8_t of_clears(unsigned blocks) {
  return numbered(SymbolStream::kClears, rank(std::popcount(blocks), 5, 8));
}

constexpr uint8_t of_columns(Action action, bool fresh, unsigned clears) {
  return numbered(SymbolStream::kColumns, is_still(action) ? !fresh
                                          : action < Action::kFrames
                                              ? 2
                                              : 3 + (std::popcount(clears) > 2));
}

/// For column v of a block.
constexpr uint8_t of_places(unsigned columns, size_t v) {
  return numbered(SymbolStream::kPlaces, 4 * (v > 0) + rank(std::popcount(columns >> v), 2, 3, 5));
}

/// Having only one lets a reader take several levels with each look-up.
inline constexpr uint8_t kLevels = numbered(SymbolStream::kLevels, 0);

}  // namespace contexts

/// Lists are packed and unpacked without a branch: a mask looks up eight entries, all are stored,
/// and the list grows by as many as the mask has bits. So each list needs this much spare room.
inline constexpr size_t kListSlack = 8;

using EightBytes = std::array<uint8_t, 8>;
using EightWords = uint16_t __attribute__((vector_size(16)));

/// By a mask, `entry(mask, number)` for the number of each of its bits.
template <class T, class Entry>
constexpr auto table_of_bits(Entry entry) {
  std::array<std::array<T, 8>, 256> table{};
  for (unsigned mask = 0; mask < 256; mask++) {
    size_t next = 0;
    for_each_bit(mask, [&](size_t n) { table[mask][next++] = static_cast<T>(entry(mask, n)); });
  }
  return table;
}

alignas(16) inline constexpr auto kBitNumbers =
    table_of_bits<uint16_t>([](unsigned, size_t number) { return number; });

inline constexpr auto kPlaceContexts = table_of_bits<uint8_t>(contexts::of_places);

/// Stores base + kStep * n for each bit n of the mask.
template <uint16_t kStep>
inline void store_bit_numbers(uint16_t* list, unsigned mask, size_t base) {
  EightWords numbers;
  std::memcpy(&numbers, &kBitNumbers[mask], sizeof numbers);
  numbers = numbers * kStep + static_cast<uint16_t>(base);
  std::memcpy(list, &numbers, sizeof numbers);
}

inline void store_bytes(uint8_t* list, const EightBytes& bytes) {
  std::memcpy(list, &bytes, sizeof bytes);
}

}  // namespace dct3d
