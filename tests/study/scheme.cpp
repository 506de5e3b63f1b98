// The paper's coding scheme: independent 8x8x8 cubes, a hyperboloid volume and plain rounding.
#include "tests/study/scheme.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "codec/format/volume.h"
#include "dct3d/separable.h"
#include "tests/benchmarks/quality.h"

namespace dct3d::study {
namespace {

using measuring::SamplePlane;
using Group = std::span<const SamplePlane>;

// A band is eight rows of a group, as a tensor with the axes time, row, cube and column.
constexpr size_t kTimeAxis = 0, kRowAxis = 1, kCubeAxis = 2, kColumnAxis = 3;

/// Repeats the last row and column to fill the cubes.
Tensor read_band(Group group, int top) {
  const int cubes = (group[0].width + 7) / 8;
  Tensor band({8, 8, static_cast<size_t>(cubes), 8});
  double* value = band.values().data();
  for (const SamplePlane& frame : group) {
    for (int y = top; y < top + 8; y++) {
      for (int x = 0; x < 8 * cubes; x++) {
        *value++ = frame.row(std::min(y, frame.height - 1))[std::min(x, frame.width - 1)];
      }
    }
  }
  return band;
}

void write_band(const Tensor& band, Group group, int top) {
  for (size_t t = 0; t < 8; t++) {
    for (int y = top; y < std::min(top + 8, group[t].height); y++) {
      const double* row = &band.values()[(8 * t + y - top) * 8 * band.shape()[kCubeAxis]];
      std::transform(row, row + group[t].width, group[t].row(y),
                     [](double value) { return std::rint(std::clamp(value, 0.0, 255.0)); });
    }
  }
}

/// Rounds each coefficient to a multiple of its step, and returns how many are not zero.
size_t quantise(Tensor& band, double factor) {
  const Volume& volume = hyperboloid_volume();
  const size_t row_length = 8 * band.shape()[kCubeAxis];
  size_t nonzero = 0;
  for (size_t row = 0; row < 64; row++) {
    const std::span<double> values = band.values().subspan(row * row_length, row_length);
    for (size_t x = 0; x < row_length; x++) {
      const double step = factor * volume[8 * row + x % 8] / kUnitWeight;
      values[x] = std::rint(values[x] / step) * step;
      nonzero += values[x] != 0;
    }
  }
  return nonzero;
}

/// The decoded group at one quality factor, and the tallies over all groups so far.
struct Outcome {
  Outcome(double factor, int width, int height) : factor(factor), samples(8UL * width * height) {
    for (size_t t = 0; t < 8; t++) {
      group[t] = {&samples[t * width * height], width, width, height};
    }
  }

  double factor;
  std::vector<uint8_t> samples;
  std::array<SamplePlane, 8> group;
  measuring::Psnr psnr;
  measuring::Mssim mssim;
  size_t nonzero = 0;
  size_t coefficients = 0;
};

void code_band(Group group, int top, const AxisTransform& axis, std::deque<Outcome>& outcomes) {
  const Tensor coefficients = axis.forward(
      axis.forward(axis.forward(read_band(group, top), kTimeAxis), kRowAxis), kColumnAxis);
  for (Outcome& outcome : outcomes) {
    Tensor band = coefficients;
    outcome.nonzero += quantise(band, outcome.factor);
    outcome.coefficients += band.values().size();
    band = axis.inverse(axis.inverse(axis.inverse(band, kColumnAxis), kRowAxis), kTimeAxis);
    write_band(band, outcome.group, top);
  }
}

}  // namespace

std::vector<Quality> simulate(Group frames, Transform transform, std::span<const double> factors) {
  const AxisTransform axis(transform);
  std::deque<Outcome> outcomes;
  for (const double factor : factors) {
    outcomes.emplace_back(factor, frames[0].width, frames[0].height);
  }
  for (size_t first = 0; first + 8 <= frames.size(); first += 8) {
    const Group group = frames.subspan(first, 8);
    for (int top = 0; top < group[0].height; top += 8) {
      code_band(group, top, axis, outcomes);
    }
    for (Outcome& outcome : outcomes) {
      for (size_t t = 0; t < 8; t++) {
        outcome.psnr.add(group[t], outcome.group[t]);
        outcome.mssim.add(group[t], outcome.group[t]);
      }
    }
  }
  std::vector<Quality> qualities;
  qualities.reserve(outcomes.size());
  for (const Outcome& outcome : outcomes) {
    qualities.push_back({outcome.psnr.decibels(), outcome.mssim.mean(),
                         100.0 * outcome.nonzero / outcome.coefficients});
  }
  return qualities;
}

}  // namespace dct3d::study
