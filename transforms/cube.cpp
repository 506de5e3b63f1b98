// The public 8x8x8 transforms: the kernels with their scaling applied.
#include "dct3d/cube.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <stdexcept>
#include <string>

#include "transforms/kernels.h"
#include "transforms/scaling.h"

namespace dct3d {
namespace {

constexpr size_t kCubeSize = 512;

/// The DC coefficient of the mid-grey that the kernels take off.
const float kGreyDc = 128 * std::sqrt(float{kCubeSize});

void check_sizes(size_t pixels, size_t coefficients) {
  if (pixels != coefficients || pixels % kCubeSize != 0) {
    throw std::invalid_argument(std::to_string(pixels) + " pixels and " +
                                std::to_string(coefficients) +
                                " coefficients are not the same number of 512-value cubes");
  }
}

std::array<float, kCubeSize> volume(const std::array<double, 8>& axis, double gain) {
  std::array<float, kCubeSize> factors;
  for (size_t i = 0; i < kCubeSize; i++) {
    factors[i] = static_cast<float>(gain * axis[i / 64] * axis[i / 8 % 8] * axis[i % 8]);
  }
  return factors;
}

Window window(const uint8_t* cube) {
  Window result{.stride = 8};
  for (size_t t = 0; t < 8; t++) {
    result.frame[t] = cube + 64 * t;
  }
  return result;
}

/// The kernels hold each plane transposed.
int16_t& coefficient(Cube& cube, size_t i) { return cube[i / 64][i % 8 * 8 + i / 8 % 8]; }

std::array<Block*, 8> planes_of(Cube& cube) {
  return {&cube[0], &cube[1], &cube[2], &cube[3], &cube[4], &cube[5], &cube[6], &cube[7]};
}

}  // namespace

CubeTransform::CubeTransform(Transform transform, Backend backend)
    : transform_(transform), backend_(kernels(transform, backend).backend) {}

void CubeTransform::forward(std::span<const uint8_t> pixels, std::span<float> coefficients) const {
  check_sizes(pixels.size(), coefficients.size());
  const Kernels& kernel = kernels(transform_, backend_);
  const auto factors = volume(scaling(transform_).forward, 2);
  Cube cube;
  Activity activity;
  for (size_t at = 0; at < pixels.size(); at += kCubeSize) {
    kernel.forward_time(window(&pixels[at]), 0, cube, activity);
    kernel.forward_space(planes_of(cube).data(), 8);
    for (size_t i = 0; i < kCubeSize; i++) {
      coefficients[at + i] = coefficient(cube, i) * factors[i];
    }
    coefficients[at] += kGreyDc;
  }
}

void CubeTransform::inverse(std::span<const float> coefficients, std::span<uint8_t> pixels) const {
  check_sizes(pixels.size(), coefficients.size());
  const Kernels& kernel = kernels(transform_, backend_);
  const auto factors = volume(scaling(transform_).inverse, 1 << kFractionBits);
  Cube cube;
  const BlockList planes = list_of(cube);
  std::array<Square, 8> frames;
  for (size_t at = 0; at < pixels.size(); at += kCubeSize) {
    for (size_t i = 0; i < kCubeSize; i++) {
      const float scaled = (coefficients[at + i] - (i == 0 ? kGreyDc : 0)) * factors[i];
      // The offset makes truncation round, and this order of min and max disposes of NaN.
      const float offset = std::max(0.0F, std::min(scaled + 32768.5F, 65535.0F));
      coefficient(cube, i) = static_cast<int16_t>(static_cast<int>(offset) - 32768);
    }
    kernel.inverse_space(planes.data(), planes_of(cube).data(), 8);
    kernel.inverse_time(planes, list_of(frames));
    std::memcpy(&pixels[at], &frames, kCubeSize);
  }
}

}  // namespace dct3d
