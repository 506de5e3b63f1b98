// The speed of every transform on every back end.
#include "tests/study/speed.h"

#include <random>

#include "tests/benchmarks/timing.h"
#include "transforms/kernels.h"

namespace dct3d::study {
namespace {

constexpr int kRounds = 101;
constexpr int kRepeats = 25;
constexpr size_t kCubes = 16;
constexpr size_t kSamples = 512 * kCubes;

/// A row of cubes of seeded noise, with room for its coefficients.
class Strip {
 public:
  Strip() {
    std::ranges::generate(pixels_, std::mt19937(1));
    for (size_t i = 0; i < blocks_.size(); i++) {
      blocks_[i] = &cubes_[i / 8][i % 8];
    }
  }

  void forward(const Kernels& kernels) {
    Window pixels{.stride = 8 * kCubes};
    for (size_t t = 0; t < 8; t++) {
      pixels.frame[t] = &pixels_[t * kSamples / 8];
    }
    for (size_t cube = 0; cube < kCubes; cube++) {
      kernels.forward_time(pixels, cube, cubes_[cube], activities_[cube]);
    }
    kernels.forward_space(blocks_.data(), blocks_.size());
  }

  /// No kernel branches on its data, so the coefficients need no scaling.
  void inverse(const Kernels& kernels) {
    kernels.inverse_space(blocks_.data(), blocks_.data(), blocks_.size());
    for (size_t cube = 0; cube < kCubes; cube++) {
      BlockList planes;
      std::copy_n(&blocks_[8 * cube], 8, planes.begin());
      kernels.inverse_time(planes, list_of(frames_[cube]));
    }
  }

 private:
  std::array<Cube, kCubes> cubes_{};
  std::array<Activity, kCubes> activities_{};
  std::array<Block*, 8 * kCubes> blocks_{};
  std::array<uint8_t, kSamples> pixels_{};
  std::array<std::array<Square, 8>, kCubes> frames_{};
};

struct Entrant {
  Transform transform;
  const Kernels* kernels;
  std::vector<double> forward, inverse;
};

double time_pass(Strip& strip, void (Strip::*pass)(const Kernels&), const Kernels& kernels) {
  const measuring::Seconds seconds = measuring::timed([&] {
    for (int i = 0; i < kRepeats; i++) {
      (strip.*pass)(kernels);
    }
  });
  return 1e-6 * kRepeats * kSamples / seconds.cpu;
}

}  // namespace

std::vector<Speed> measure_speeds() {
  std::vector<Entrant> entrants;
  for (const Transform transform : kTransforms) {
    for (const Kernels* kernels : all_kernels(transform)) {
      entrants.push_back({transform, kernels});
    }
  }
  Strip strip;
  for (int round = 0; round < kRounds; round++) {
    for (Entrant& entrant : entrants) {
      entrant.forward.push_back(time_pass(strip, &Strip::forward, *entrant.kernels));
      entrant.inverse.push_back(time_pass(strip, &Strip::inverse, *entrant.kernels));
    }
  }
  std::vector<Speed> speeds;
  for (const Entrant& entrant : entrants) {
    std::string backend = name(entrant.kernels->backend);
    if (entrant.kernels->backend == Backend::kHighway) {
      backend.append(" ").append(entrant.kernels->target);
    }
    speeds.push_back({entrant.transform, backend, measuring::median(entrant.forward),
                      measuring::median(entrant.inverse)});
  }
  return speeds;
}

}  // namespace dct3d::study
