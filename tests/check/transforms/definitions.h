// The transforms as their authors' matrices: the oracle for the butterflies.
#pragma once

#include <cmath>
#include <numbers>

#include "dct3d/cube.h"

/// Rows are given by their left halves: even rows are symmetric, and odd rows antisymmetric.
inline dct3d::Matrix8 defining_matrix(dct3d::Transform transform) {
  // clang-format off
  static constexpr double kHalves[10][8][4] = {
      {{1, 1, 1, 1}, {1, 1, 1, 1}, {1, 1, -1, -1}, {1, -1, -1, -1},     // SDCT
       {1, -1, -1, 1}, {1, -1, 1, 1}, {1, -1, 1, -1}, {1, -1, 1, -1}},
      {{1, 1, 1, 1}, {1, 1, 1, 0}, {1, .5, -.5, -1}, {1, 0, -1, -1},    // LODCT
       {1, -1, -1, 1}, {1, -1, 0, 1}, {.5, -1, 1, -.5}, {0, -1, 1, -1}},
      {{1, 1, 1, 1}, {1, 1, 1, 0}, {1, 0, 0, -1}, {1, 0, -1, -1},       // RDCT
       {1, -1, -1, 1}, {1, -1, 0, 1}, {0, -1, 1, 0}, {0, -1, 1, -1}},
      {{1, 1, 1, 1}, {1, 0, 0, 0}, {1, 0, 0, -1}, {0, 0, -1, 0},        // MRDCT
       {1, -1, -1, 1}, {0, -1, 0, 0}, {0, -1, 1, 0}, {0, 0, 0, -1}},
      {{1, 1, 1, 1}, {1, 1, 0, 0}, {1, .5, -.5, -1}, {0, 0, -1, 0},     // BAS-2008
       {1, -1, -1, 1}, {1, -1, 0, 0}, {.5, -1, 1, -.5}, {0, 0, 0, -1}},
      {{1, 1, 1, 1}, {1, 1, 0, 0}, {1, 1, -1, -1}, {0, 0, -1, 0},       // BAS-2009
       {1, -1, -1, 1}, {1, -1, 0, 0}, {1, -1, 1, -1}, {0, 0, 0, -1}},
      {{1, 1, 1, 1}, {1, 1, 1, 1}, {1, 1, -1, -1}, {1, 1, -1, -1},      // BAS-2013
       {1, -1, -1, 1}, {1, -1, -1, 1}, {1, -1, 1, -1}, {1, -1, 1, -1}},
      {{1, 1, 1, 1}, {0, 1, 0, 0}, {1, 0, 0, -1}, {1, 0, 0, 0},         // IADCT
       {1, -1, -1, 1}, {0, 0, 0, 1}, {0, -1, 1, 0}, {0, 0, 1, 0}},
      {},                                                               // DCT
      {{1, 1, 1, 1}, {1.5, 1.25, .75, .375}, {1, .5, -.5, -1},          // ICT
       {1.25, -.375, -1.5, -.75}, {1, -1, -1, 1}, {.75, -1.5, .375, 1.25},
       {.5, -1, 1, -.5}, {.375, -.75, 1.25, -1.5}},
  };
  // clang-format on
  dct3d::Matrix8 matrix;
  for (size_t k = 0; k < 8; k++) {
    for (size_t n = 0; n < 4; n++) {
      matrix[k][n] = transform == dct3d::Transform::kDct
                         ? std::cos(std::numbers::pi * (2 * n + 1) * k / 16)
                         : kHalves[static_cast<size_t>(transform)][k][n];
      matrix[k][7 - n] = k % 2 == 0 ? matrix[k][n] : -matrix[k][n];
    }
  }
  return matrix;
}

inline dct3d::Matrix8 normalised(dct3d::Matrix8 matrix) {
  for (auto& row : matrix) {
    double energy = 0;
    for (const double entry : row) {
      energy += entry * entry;
    }
    for (double& entry : row) {
      entry /= std::sqrt(energy);
    }
  }
  return matrix;
}

/// Multiplies a cube by the matrix along all three axes.
inline std::array<double, 512> transform_by_definition(const dct3d::Matrix8& matrix,
                                                       std::array<double, 512> cube) {
  for (const size_t stride : {1, 8, 64}) {
    std::array<double, 512> result{};
    for (size_t i = 0; i < 512; i++) {
      const size_t k = i / stride % 8;
      for (size_t n = 0; n < 8; n++) {
        result[i] += matrix[k][n] * cube[i - k * stride + n * stride];
      }
    }
    cube = result;
  }
  return cube;
}
