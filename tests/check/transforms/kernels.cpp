// The butterflies against their matrices, and every back end against the scalar one.
#include "transforms/kernels.h"

#include <orc/orc.h>

#include <algorithm>
#include <fstream>
#include <random>
#include <sstream>
#include <stdexcept>
#include <string>

#include "tests/check/suite.h"
#include "tests/check/transforms/definitions.h"

using namespace dct3d;

namespace {

using Pixels = std::array<uint8_t, 512>;

/// Flat cubes, seeded noise, and the two inputs that drive each coefficient furthest.
std::vector<Pixels> test_cubes(Transform transform) {
  std::vector<Pixels> cubes(34);
  cubes[1].fill(255);
  std::mt19937 random(1);
  for (size_t c = 2; c < cubes.size(); c++) {
    std::ranges::generate(cubes[c], [&] { return c % 2 ? random() : random() % 2 * 255; });
  }
  const Matrix8 m = defining_matrix(transform);
  for (size_t k = 0; k < 1024; k++) {
    Pixels& cube = cubes.emplace_back();
    for (size_t n = 0; n < 512; n++) {
      const double weight = m[k / 64 % 8][n / 64] * m[k / 8 % 8][n / 8 % 8] * m[k % 8][n % 8];
      cube[n] = (weight > 0) == (k < 512) ? 255 : 0;
    }
  }
  return cubes;
}

Window window(const uint8_t* data, ptrdiff_t stride) {
  Window result{.stride = stride};
  for (int t = 0; t < 8; t++) {
    result.frame[t] = data + 8 * stride * t;
  }
  return result;
}

template <class T>
void fill(T& values, std::mt19937& random) {
  std::ranges::generate(values, [&] { return static_cast<typename T::value_type>(random()); });
}

/// Everything that a back end makes of the given pixels and of seeded full-range blocks.
struct Results {
  static constexpr size_t kCubes = 8;
  static constexpr ptrdiff_t kStride = 8 * kCubes + 3;
  using Frames = std::array<uint8_t, 64 * kStride>;

  std::array<Cube, kCubes> forward{}, wild{};
  std::array<Activity, kCubes> activities{}, changes{};
  std::array<Cube, 2> across{};
  std::array<Square, 8> frames{}, squares{};
  std::array<Unrest, 2> unrest{};
  Pixels means{};
  std::vector<int16_t> levels;
  std::array<Places, 16> places{};
  uint64_t cleared = 0;

  Results(const Kernels& kernel, const Frames& input, unsigned seed) {
    std::mt19937 random(seed);
    std::vector<Block*> forward_blocks;
    std::vector<Block*> wild_blocks;
    // More than a strip, and mostly no multiple of a vector.
    for (size_t i = 0, count = 8 * kCubes - random() % 4; i < count; i++) {
      forward_blocks.push_back(&forward[i / 8][i % 8]);
      wild_blocks.push_back(&wild[i / 8][i % 8]);
      fill(*wild_blocks.back(), random);
    }
    for (size_t c = 0; c < kCubes; c++) {
      kernel.forward_time(window(input.data(), kStride), c, forward[c], activities[c]);
    }
    survey(kernel, window(input.data(), kStride), random);
    quantise(kernel, input, forward_blocks.data(), random);
    kernel.forward_space(forward_blocks.data(), forward_blocks.size());
    kernel.inverse_space(wild_blocks.data(), wild_blocks.data(), wild_blocks.size());

    const BlockList planes = list_of(wild[0]);
    kernel.inverse_time(planes, list_of(frames));
    kernel.forward_across(planes, across[0]);
    kernel.inverse_across(planes, across[1]);
    kernel.inverse_pixels(planes.data(), list_of(squares).data(), random() % 9);
    kernel.dequantise(wild[1][0], wild[1][1]);
    const unsigned clears = random() % 256;
    kernel.accumulate(wild[2].data(), random() % 9, clears, wild[1][1], wild[1][2]);
  }

  /// Limits of every size, so that few cubes pass them in some runs and most in others.
  void survey(const Kernels& kernel, const Window& input, std::mt19937& random) {
    const size_t frames = size_t{1} << random() % 4, count = 2 + random() % 4 * 2;
    const auto limit = [&] { return static_cast<uint16_t>(random() % 32768 >> random() % 3); };
    Calm calm = {{limit(), limit(), limit()},
                 static_cast<uint8_t>(248 + random() % 8),
                 limit(),
                 static_cast<uint8_t>(1 + random() % 4),
                 limit(),
                 static_cast<uint8_t>(240 + random() % 16)};
    Pixels snapshot;
    fill(snapshot, random);
    unrest[0] = kernel.survey(input, frames, count, snapshot.data(), calm, means.data());
    calm.brightness /= 8;
    calm.spreads = {INT16_MAX, INT16_MAX, limit()};
    unrest[1] = kernel.survey(input, frames, count, snapshot.data(), calm, means.data());
    kernel.measure(input, frames, count, changes.data());
  }

  /// Likewise dead zones.
  void quantise(const Kernels& kernel, const Frames& input, const Block* const* blocks,
                std::mt19937& random) {
    const size_t count = 1 + random() % 8;
    std::array<PixelBlock, 8> patches;
    for (size_t n = 0; n < 8; n++) {
      patches[n] = {&input[random() % (56 * kStride - 8)], kStride};
    }
    std::array<Quad, 4> quads;
    kernel.forward_blocks(blocks, count, &quads[0]);
    kernel.forward_pixels(patches.data(), count, &quads[2]);
    keep(quads, count);

    Quanta quanta = {wild[3][0], wild[3][1], wild[3][2], wild[3][3], wild[3][4]};
    const unsigned slack = 1U << random() % 16;
    std::ranges::generate(quanta.dead_zones, [&] { return INT16_MAX - random() % slack; });
    std::ranges::generate(quanta.fraction, [&] { return INT16_MAX - random() % 64; });
    std::ranges::generate(quanta.column_costs, [&] { return random() % 512; });
    quanta.block_cost = static_cast<int16_t>(random() % 512);
    quanta.most_worth = static_cast<int16_t>(random() % 512);
    std::array<Block*, 8> references;
    std::ranges::transform(wild[4], references.begin(), [](Block& block) { return &block; });
    kernel.quantise(&quads[0], count, quanta, &places[0]);
    cleared = kernel.update(&quads[2], references.data(), count, quanta, &places[8]);
    std::fill(&places[count], &places[8], 0);
    std::fill(places.begin() + 8 + count, places.end(), 0);
    keep(quads, count);
  }

  void keep(const std::array<Quad, 4>& quads, size_t count) {
    for (size_t n = 0; n < 16; n++) {
      for (size_t i = 0; i < 64 && n % 8 < count; i++) {
        levels.push_back(quads[n / 4][32 * (i / 8) + 8 * (n % 4) + i % 8]);
      }
    }
  }

  bool operator==(const Results&) const = default;
};

}  // namespace

START_TEST(butterfly_computes_the_published_matrix) {
  const Transform transform = kTransforms[_i];
  const Matrix8 expected = normalised(defining_matrix(transform));
  const Matrix8 actual = normalised(butterfly_matrix(transform));
  for (size_t i = 0; i < 64; i++) {
    ck_assert_double_eq_tol(actual[i / 8][i % 8], expected[i / 8][i % 8], 1e-5);
  }
  ck_assert(transform == Transform::kDct ||
            butterfly_matrix(transform) == defining_matrix(transform));
}
END_TEST

START_TEST(approximation_costs_the_published_operations) {
  static constexpr int kAdditions[] = {24, 24, 22, 14, 18, 18, 24, 14, 0, 32};
  static constexpr int kShifts[] = {0, 2, 0, 0, 2, 0, 0, 0, 0, 10};
  const OperationCount count = operation_count(kTransforms[_i]);
  ck_assert((count.multiplications > 0) == (kTransforms[_i] == Transform::kDct));
  if (count.multiplications == 0) {
    ck_assert_int_eq(count.additions, kAdditions[_i]);
    ck_assert_int_eq(count.shifts, kShifts[_i]);
  }
}
END_TEST

START_TEST(cube_transform_follows_the_definition_both_ways) {
  const Transform transform = kTransforms[_i];
  const Matrix8 matrix = normalised(defining_matrix(transform));
  // Shifts and multiplications in the first pass drop fractions, which can add up over a block.
  const OperationCount count = operation_count(transform);
  const double tolerance = count.multiplications || count.shifts > 2 ? 6 : count.shifts ? 2.5 : 1.5;
  for (const Pixels& cube : test_cubes(transform)) {
    std::array<double, 512> samples;
    std::ranges::copy(cube, samples.begin());
    const std::array<double, 512> expected = transform_by_definition(matrix, samples);
    std::array<float, 512> exact;
    std::ranges::copy(expected, exact.begin());

    const CubeTransform fast(transform, Backend::kScalar);
    std::array<float, 512> coefficients;
    Pixels restored;
    fast.forward(cube, coefficients);
    fast.inverse(exact, restored);
    double forward_error = 0;
    int inverse_error = 0;
    for (size_t i = 0; i < 512; i++) {
      forward_error = std::max(forward_error, std::abs(coefficients[i] - expected[i]));
      inverse_error = std::max(inverse_error, std::abs(restored[i] - cube[i]));
    }
    ck_assert_double_le(forward_error, tolerance);
    ck_assert_int_le(inverse_error, 2);
  }
}
END_TEST

START_TEST(every_target_gives_the_scalar_bits) {
  const std::vector<const Kernels*> all = all_kernels(kTransforms[_i]);
  const std::vector<Pixels> cubes = test_cubes(kTransforms[_i]);
  for (size_t first = 0; first < cubes.size(); first += Results::kCubes) {
    Results::Frames input{};
    for (size_t c = 0; c < Results::kCubes; c++) {
      for (size_t row = 0; row < 64; row++) {
        std::copy_n(&cubes[(first + c) % cubes.size()][8 * row], 8,
                    &input[row * Results::kStride + 8 * c]);
      }
    }
    const Results expected(*all[0], input, first);
    for (size_t k = 1; k < all.size(); k++) {
      ck_assert_msg(Results(*all[k], input, first) == expected, "%s differs from cube %zu on",
                    all[k]->target, first);
    }
  }
}
END_TEST

START_TEST(partial_cubes_are_refused) {
  std::vector<uint8_t> pixels(513);
  std::vector<float> coefficients(513);
  std::string message;
  try {
    CubeTransform(Transform::kLodct).forward(pixels, coefficients);
  } catch (const std::invalid_argument& error) {
    message = error.what();
  }
  ck_assert(message.starts_with("513 pixels"));
}
END_TEST

// Still cubes are coded from this mean, so a bias would brighten a noisy picture.
START_TEST(the_surveys_mean_has_no_bias) {
  constexpr int kRuns = 100;
  std::mt19937 random(1);
  for (const size_t frames : {4, 8}) {
    double excess = 0;
    for (int run = 0; run < kRuns; run++) {
      std::array<std::array<uint8_t, 512>, 8> pixels;
      Window window = {.stride = 64};
      for (size_t t = 0; t < frames; t++) {
        std::ranges::generate(pixels[t], [&] { return 100 + random() % 8; });
        window.frame[t] = pixels[t].data();
        excess -= std::accumulate(pixels[t].begin(), pixels[t].end(), 0.0) / frames;
      }
      std::array<uint8_t, 512> means;
      kernels(Transform::kIct, Backend::kAuto)
          .survey(window, frames, 8, pixels[0].data(), {.noise_shift = 1}, means.data());
      excess += std::accumulate(means.begin(), means.end(), 0.0);
    }
    ck_assert_double_eq_tol(excess / (512 * kRuns), 0, 0.05);
  }
}
END_TEST

// A program that does not compile falls back to C without a word.
START_TEST(every_orc_program_is_compiled_to_machine_code) {
  std::ostringstream source;
  source << std::ifstream(ORC_PROGRAMS).rdbuf();
  orc_init();
  OrcProgram** programs = nullptr;
  const int count = orc_parse(source.str().c_str(), &programs);
  ck_assert_int_eq(count, 4 * kTransforms.size());
  for (int i = 0; i < count; i++) {
    ck_assert_msg(ORC_COMPILE_RESULT_IS_SUCCESSFUL(orc_program_compile(programs[i])), "%s: %s",
                  programs[i]->name, orc_program_get_error(programs[i]));
    orc_program_free(programs[i]);
  }
  free(programs);
}
END_TEST

int main() {
  constexpr int kAll = kTransforms.size();
  return run_suite("kernels", {{butterfly_computes_the_published_matrix, kAll},
                               {approximation_costs_the_published_operations, kAll},
                               {cube_transform_follows_the_definition_both_ways, kAll},
                               {every_target_gives_the_scalar_bits, kAll},
                               {partial_cubes_are_refused},
                               {the_surveys_mean_has_no_bias},
                               {every_orc_program_is_compiled_to_machine_code}});
}
