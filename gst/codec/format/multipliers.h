// What levels are multiplied by: the step, the volume and the transform's diagonal scaling in one.
#pragma once

#include <array>
#include <memory>
#include <mutex>

#include "codec/format/header.h"
#include "transforms/kernels.h"

namespace dct3d {

inline constexpr int kMaxTileOffset = 63;

/// The step on normalised coefficients, before the volume's weights.
double step_size(int step_index);

/// The paper's q-star, at one step index.
struct Multipliers {
  Multipliers(Transform transform, const Volume& volume, int step_index);

  std::array<Block, 8> planes;
  Block frame;  ///< For cubes that are coded frame by frame.
};

/// The steps of a tile.
template <class Steps>
struct TileSteps {
  const Steps* moving;
  const Steps* still;
};

/// The Steps of one transform and volume at every step index, each built when first asked for.
template <class Steps>
class StepTable {
 public:
  explicit StepTable(const GroupHeader& header)
      : transform_(header.transform), volume_(header.volume) {}

  bool serves(const GroupHeader& header) const {
    return header.transform == transform_ && header.volume == volume_;
  }

  /// Any thread may call it.
  TileSteps<Steps> of_tile(const GroupHeader& header, bool fresh, int tile_offset) const {
    const int index = header.step_index + kQuarters * tile_offset;
    return {&at(index), &at(header.still_index(index, fresh))};
  }

 private:
  struct Entry {
    std::once_flag built;
    std::unique_ptr<Steps> steps;
  };

  const Steps& at(int step_index) const {
    const int index = std::clamp(step_index, 0, kMaxStepIndex);
    Entry& entry = entries_[index];
    std::call_once(entry.built,
                   [&] { entry.steps = std::make_unique<Steps>(transform_, volume_, index); });
    return *entry.steps;
  }

  Transform transform_;
  Volume volume_;
  mutable std::array<Entry, kMaxStepIndex + 1> entries_;
};

/// Spares a run of like tiles their look-ups in a StepTable.
template <class Steps>
class StepCursor {
 public:
  StepCursor(const StepTable<Steps>& table, const GroupHeader& header)
      : table_(&table), header_(&header) {}

  const TileSteps<Steps>& of_tile(bool fresh, int tile_offset) {
    if (const int key = 2 * tile_offset + fresh; key != key_) [[unlikely]] {
      key_ = key;
      steps_ = table_->of_tile(*header_, fresh, tile_offset);
    }
    return steps_;
  }

 private:
  const StepTable<Steps>* table_;
  const GroupHeader* header_;
  int key_ = INT32_MAX;
  TileSteps<Steps> steps_{};
};

}  // namespace dct3d
