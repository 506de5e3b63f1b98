// Reads the tiles of a slice of format version 1.
#include "codec/decoder/v1/slice_reader.h"

#include "codec/format/hot.h"

namespace dct3d::v1 {

const Block* SliceReader::update(const Block& multipliers, Block& reference, ParsedTile& out) {
  if (in_.first_update().cleared) {
    reset_to_dc(reference, reference[0]);
  }
  in_.add_tokens(multipliers, reference);
  return &(out.add_block() = reference);
}

void SliceReader::read_planes(const Multipliers& multipliers, Block& reference, BlockList& planes,
                              ParsedTile& out) {
  planes.fill(&kZeroBlock);
  planes[0] = update(multipliers.planes[0], reference, out);
  for_each_bit(2 * in_.plane_mask(), [&](size_t w) {
    Block& plane = out.add_block();
    reset_to_dc(plane, 0);
    in_.plane();
    in_.add_tokens(multipliers.planes[w], plane);
    planes[w] = &plane;
  });
}

void SliceReader::read_frames(const Block& multipliers, Block& reference, BlockList& frames,
                              ParsedTile& out) {
  const Block* last = &reference;
  for (size_t t = 0; t < group_.header.frame_count; t++) {
    const PlaneHeader header = t == 0 ? in_.first_update() : in_.next_update();
    if (t == 0 || header.count > 0 || header.cleared) {
      Block& frame = out.add_block();
      if (header.cleared) {
        reset_to_dc(frame, (*last)[0]);
      } else {
        frame = *last;
      }
      in_.add_tokens(multipliers, frame);
      last = &frame;
    }
    frames[t] = last;
  }
  std::fill(frames.begin() + group_.header.frame_count, frames.end(), last);
  reference = *last;
}

void SliceReader::read_cube(size_t cube, Block& reference, ParsedTile& out) {
  const Mode mode = in_.begin_cube();
  if (mode == Mode::kSkip) {
    return;
  }
  const TileSteps<Multipliers>& steps = steps_.of_tile(group_.header.key, in_.tile_offset());
  out.coded |= bit(cube);
  if (mode == Mode::kStill) {
    out.lists[cube][0] = update(steps.still->planes[0], reference, out);
  } else if (mode == Mode::kMoving) {
    out.planes |= bit(cube);
    read_planes(*steps.moving, reference, out.lists[cube], out);
  } else {
    out.frames |= bit(cube);
    read_frames(steps.moving->frame, reference, out.lists[cube], out);
  }
}

DCT3D_HOT bool SliceReader::read(size_t tile, Block* references, ParsedTile& out) noexcept {
  const bool key = group_.header.key;
  out.start(key);
  in_.begin_tile();
  for (const CubeRow& row : group_.tiles[tile]) {
    for (size_t i = 0; i < row.count; i++) {
      Block& reference = references[row.first + i];
      if (key) {
        reset_to_dc(reference, dc_.predict(row, i));
      }
      read_cube(row.first + i, reference, out);
      if (key) {
        dc_.record(row, i, reference[0]);
      }
    }
  }
  return !in_.failed();
}

}  // namespace dct3d::v1
