// Finds from a tile's samples which of its cubes need a closer look. Nothing is transformed.
#pragma once

#include "codec/encoder/input_canvas.h"
#include "codec/encoder/memory.h"

namespace dct3d {

/// The other cubes still look as they did when they were last examined.
struct Survey {
  CubeSet still;
  CubeSet moving;
  CubeSet flashing;      ///< Those of the moving in which some pixel changes very much.
  const uint8_t* means;  ///< Of all the cubes through time, laid out as the snapshots are.
};

/// Room for those.
struct alignas(64) TileMeans : std::array<uint8_t, 64 * kMaxTileCubes> {};

struct SurveySettings {
  const Kernels& kernels;
  size_t frames;  ///< 1, 2, 4 or 8.
  Calm calm;
  int step_index;  ///< Of still cubes.
  bool fresh;
};

/// Takes snapshots of the cubes that it returns.
Survey survey_tile(const SurveySettings& settings, const TileWindows& windows,
                   const TileMemory& memory, TileMeans& room);

}  // namespace dct3d
