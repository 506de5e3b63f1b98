// The alphabets and contexts of a slice of version 1.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "codec/decoder/v1/prefix_code.h"

namespace dct3d::v1 {

enum class Mode : uint8_t {
  kSkip,    ///< All frames show the reference.
  kStill,   ///< The reference is updated, and all frames show it.
  kMoving,  ///< The reference is updated as temporal plane 0, and other planes follow.
  kFrames,  ///< Time is not transformed: the reference is updated for each frame in turn.
};

/// Numbers from kFirst up, as one of N classes and the plain bits that tell its members apart.
template <unsigned kFirst, uint8_t... kBits>
struct Classes {
  static constexpr size_t kCount = sizeof...(kBits);
  static constexpr std::array<uint8_t, kCount> kExtraBits = {kBits...};
  static constexpr auto kBase = [] {
    std::array<uint16_t, kCount> base = {kFirst};
    for (size_t i = 1; i < kCount; i++) {
      base[i] = base[i - 1] + (1 << kExtraBits[i - 1]);
    }
    return base;
  }();
  static constexpr auto kClassOf = [] {
    std::array<uint8_t, kBase.back() + 1> table{};
    for (size_t i = 0; i < kCount; i++) {
      std::fill(table.begin() + kBase[i], table.end(), i);
    }
    return table;
  }();

  static constexpr unsigned class_of(unsigned number) {
    return kClassOf[std::min<unsigned>(number, kBase.back())];
  }
};

/// How many coefficients of a plane are not zero.
using Counts = Classes<0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4>;
/// How many zeros come before a coefficient.
using Runs = Classes<0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 5>;
/// A coefficient's magnitude.
using Levels = Classes<1, 0, 0, 1, 2, 3, 5, 8, 15>;
/// A count, coarsely, as a context for what follows.
using Densities = Classes<0, 0, 0, 0, 1, 2, 2, 3, 6>;

/// Which update of the reference this is, as a context for its count.
enum class Update : uint8_t { kKey, kStill, kMoving, kAfterKept, kAfterCleared };

/// The number of each prefix code. A family has one code for each of its contexts.
namespace codes {

inline constexpr unsigned kModes = 0;
inline constexpr unsigned kPlaneMasks = kModes + 2 * 4;
inline constexpr unsigned kUpdates = kPlaneMasks + 3;
inline constexpr unsigned kCounts = kUpdates + 5 * Densities::kCount;
inline constexpr unsigned kTokens = kCounts + Densities::kCount;
inline constexpr unsigned kTotal = kTokens + 3 * (Densities::kCount - 1);

constexpr unsigned mode(bool key, Mode previous) {
  return kModes + 4 * key + static_cast<unsigned>(previous);
}

/// Of temporal planes 1 to 7, after the mask of the last moving cube.
constexpr unsigned plane_mask(unsigned previous) {
  return kPlaneMasks + (previous >= 4) + (previous >= 32);
}

/// The symbol is a class of Counts, plus Counts::kCount if the reference is cleared first.
constexpr unsigned update(Update kind, unsigned previous_count) {
  return kUpdates + static_cast<unsigned>(kind) * Densities::kCount +
         Densities::class_of(previous_count);
}

/// Of a temporal plane other than 0.
constexpr unsigned count(unsigned previous_count) {
  return kCounts + Densities::class_of(previous_count);
}

/// The symbol is 8 times a class of Runs plus a class of Levels. The sign comes before it, and its
/// plain bits are the run's, then the level's. `left` counts this coefficient too.
constexpr unsigned token(unsigned done, unsigned left) {
  return kTokens + 3 * (Densities::class_of(left) - 1) + (done >= 1) + (done >= 4);
}

/// All kTotal of them.
const PrefixCode* table();

}  // namespace codes

/// What a slice remembers from cube to cube.
struct Contexts {
  Mode mode = Mode::kStill;
  unsigned plane_mask = 0;
  unsigned update_count = 0;  ///< Of the last cube's first update.
  unsigned count = 0;         ///< Of the last plane.
  bool cleared = false;       ///< By the last update.
  unsigned skips = 0;         ///< Skipped cubes that are yet to be passed.
  int tile_offset = 0;

  unsigned first_update_code(bool key) const {
    const Update kind = key                    ? Update::kKey
                        : mode == Mode::kStill ? Update::kStill
                                               : Update::kMoving;
    return codes::update(kind, update_count);
  }
  unsigned next_update_code() const {
    return codes::update(cleared ? Update::kAfterCleared : Update::kAfterKept, count);
  }
};

}  // namespace dct3d::v1
