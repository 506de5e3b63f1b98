// Reads a row of cubes into lists of blocks for the inverse transforms.
#pragma once

#include "codec/cube_reader.h"

namespace dct3d {

/// A row of cubes between the entropy stage and the pixels.
struct ParsedRow {
  std::array<Mode, kMaxRowCubes> modes;
  /// Each cube's temporal planes or frames, once the queued blocks have been inverted.
  std::array<BlockList, kMaxRowCubes> lists;

  size_t queued = 0;
  std::array<const Block*, 8 * kMaxRowCubes> sources;
  std::array<Block*, 8 * kMaxRowCubes> results;
  std::array<Block, 8 * kMaxRowCubes> storage;

  /// Queues a block for inverse_space, and returns where its samples will be.
  Block* queue(const Block& coefficients) {
    sources[queued] = &coefficients;
    results[queued] = &storage[queued];
    return results[queued++];
  }

  /// Queues a block that is yet to be filled.
  Block& queue_new() { return *queue(storage[queued]); }

  /// Makes a cube show its reference.
  void show(size_t cube, const Block& reference) {
    modes[cube] = Mode::kStill;
    lists[cube][0] = queue(reference);
  }
};

template <class Observer = NoObserver>
class TileParser {
 public:
  TileParser(const GroupState& group, Bytes bytes)
      : group_(group), in_(bytes, group.header), steps_(group.steps(0)) {}

  bool failed() const { return in_.failed(); }
  void begin_tile() { in_.begin_tile(); }

  /// Updates the row's references.
  void parse(const CubeRow& row, Block* references, ParsedRow& out) {
    out.queued = 0;
    for (size_t i = 0; i < row.count; i++) {
      if (group_.header.key) {
        reset_to_dc(references[i], in_.dc(row.component));
      }
      parse_cube(i, references[i], out);
      in_.dc(row.component) = references[i][0];
    }
  }

 private:
  void parse_cube(size_t cube, Block& reference, ParsedRow& out) {
    const Mode mode = in_.begin_cube();
    if (in_.tile_offset() != tile_offset_) [[unlikely]] {
      tile_offset_ = in_.tile_offset();
      steps_ = group_.steps(tile_offset_);
    }
    out.modes[cube] = mode;
    switch (mode) {
      case Mode::kStill:
        in_.first_update(steps_.still->planes[0], reference);
        [[fallthrough]];
      case Mode::kSkip:
        return out.show(cube, reference);
      case Mode::kMoving:
        return parse_planes(reference, out.lists[cube], out);
      case Mode::kFrames:
        return parse_frames(reference, out.lists[cube], out);
    }
  }

  void parse_planes(Block& reference, BlockList& planes, ParsedRow& out) {
    in_.first_update(steps_.moving->planes[0], reference);
    planes.fill(&kZeroBlock);
    planes[0] = out.queue(reference);
    for (unsigned mask = 2 * in_.plane_mask(); mask != 0; mask &= mask - 1) {
      const unsigned w = std::countr_zero(mask);
      Block& plane = out.queue_new();
      in_.plane(steps_.moving->planes[w], plane);
      planes[w] = &plane;
    }
  }

  void parse_frames(Block& reference, BlockList& frames, ParsedRow& out) {
    in_.first_update(steps_.moving->frame, reference);
    frames.fill(&(out.queue_new() = reference));
    for (size_t t = 1; t < group_.header.frame_count; t++) {
      in_.next_update(steps_.moving->frame, reference);
      frames[t] = &(out.queue_new() = reference);
    }
  }

  const GroupState& group_;
  CubeReader<Observer> in_;
  int tile_offset_ = 0;
  TileSteps steps_;
};

}  // namespace dct3d
