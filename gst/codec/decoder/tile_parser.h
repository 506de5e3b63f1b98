// Reads a row of cubes into lists of blocks for the inverse transforms.
#pragma once

#include "codec/decoder/cube_reader.h"
#include "codec/format/canvas.h"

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
        dc_.start(row, i, &references[i]);
      }
      parse_cube(i, references[i], out);
    }
    dc_.end_row(row, references);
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
        update(steps_.still->planes[0], reference);
        [[fallthrough]];
      case Mode::kSkip:
        return out.show(cube, reference);
      case Mode::kMoving:
        return parse_planes(reference, out.lists[cube], out);
      case Mode::kFrames:
        return parse_frames(reference, out.lists[cube], out);
    }
  }

  void update(const PlaneSteps& steps, Block& reference) {
    if (in_.first_update().cleared) {
      reset_to_dc(reference, reference[0]);
    }
    in_.add_tokens(steps, reference);
  }

  void parse_planes(Block& reference, BlockList& planes, ParsedRow& out) {
    update(steps_.moving->planes[0], reference);
    planes.fill(&kZeroBlock);
    planes[0] = out.queue(reference);
    for_each_bit(2 * in_.plane_mask(), [&](size_t w) {
      Block& plane = out.queue_new();
      reset_to_dc(plane, 0);
      in_.plane();
      in_.add_tokens(steps_.moving->planes[w], plane);
      planes[w] = &plane;
    });
  }

  void parse_frames(Block& reference, BlockList& frames, ParsedRow& out) {
    const Block* last = &reference;
    for (size_t t = 0; t < group_.header.frame_count; t++) {
      const PlaneHeader update = t == 0 ? in_.first_update() : in_.next_update();
      if (t == 0 || update.count > 0 || update.cleared) {
        Block& frame = out.queue_new();
        if (update.cleared) {
          reset_to_dc(frame, (*last)[0]);
        } else {
          frame = *last;
        }
        in_.add_tokens(steps_.moving->frame, frame);
        last = &frame;
      }
      frames[t] = last;
    }
    std::fill(frames.begin() + group_.header.frame_count, frames.end(), last);
    reference = *last;
  }

  const GroupState& group_;
  CubeReader<Observer> in_;
  DcPredictor dc_;
  int tile_offset_ = 0;
  TileSteps steps_;
};

}  // namespace dct3d
