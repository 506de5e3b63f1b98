// Chooses how to code each of a tile's cubes, and transforms and quantises them.
#pragma once

#include <optional>

#include "codec/encoder/slice_writer.h"
#include "codec/encoder/steps.h"
#include "codec/encoder/tile_survey.h"

namespace dct3d {

/// What the tiles of one group share.
struct GroupWriting {
  const GroupHeader& header;
  Tiling tiling;
  const Kernels& kernels;
  const StepTable<Steps>& steps;
  const InputCanvas& canvas;
};

/// Holds one thread's scratch space.
class TileEncoder {
 public:
  /// The group must outlive the calls of encode().
  void start(const GroupWriting& group);

  /// Updates the tile's references as the decoder will. `offset` is added to the quantizer.
  void encode(size_t index, int offset, const TileMemory& memory, SliceWriter& out) noexcept;

 private:
  void choose_steps(bool fresh, int offset);
  void open(const Tile& tile);
  void code_moving(const Tile& tile, Survey& survey);
  CubeSet code_planes(CubeSet cubes, CubeSet flashing);
  void code_frames(CubeSet cubes);
  void code_stills(const Tile& tile, const Survey& survey);
  void code_dcs(const Tile& tile, CubeSet still, DcPredictor& predictor);

  size_t transform_planes(CubeSet cubes, size_t w);
  size_t transform_pixels(std::span<const PixelBlock> blocks);
  size_t transform_frames(CubeSet cubes, size_t t);
  CubeSet update(CubeSet cubes, size_t k, size_t slot, const UpdateQuanta& quanta);

  const GroupWriting* group_ = nullptr;
  size_t padded_frames_ = 0;  ///< The frame count, rounded up to a power of two.
  bool fresh_ = false;
  std::optional<int> offset_;
  TileSteps<Steps> steps_{};
  int still_index_ = 0;
  Calm calm_{};

  TileWindows windows_;
  struct Place {
    uint8_t row;
    uint8_t index;
  };
  std::array<Place, kMaxTileCubes> places_;
  std::array<Activity, kMaxTileCubes + 1> changes_;  ///< An odd row writes one more.
  Block* references_ = nullptr;

  size_t used_slots_ = 0;
  CodedTile coded_;

  TileMeans means_;
  std::array<Cube, kMaxTileCubes> planes_;
  Staging staging_;
};

}  // namespace dct3d
