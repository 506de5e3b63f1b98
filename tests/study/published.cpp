// The study against the paper's published values, and its tools on scenes with known answers.
#include <cmath>
#include <random>

#include "tests/study/merit.h"
#include "tests/study/motion.h"
#include "tests/study/scheme.h"

// Last, as Check defines a macro `fail` that breaks the standard streams.
#include "tests/check/suite.h"

using namespace dct3d;
using namespace dct3d::study;
using enum Transform;

namespace {

struct Published {
  Transform transform;
  double coding_gain, efficiency;
  int additions, shifts, cube_additions, cube_shifts;
  Reductions reductions;
};

// clang-format off
constexpr std::array<Published, 8> kPublished = {{
    {kSdct,    6.03, 82.62, 24, 0, 4608,   0, {31.7, 12.1, 100, 17.2, 33.3}},
    {kLodct,   8.39, 88.70, 24, 2, 4608, 384, { 4.9,  5.6, 100, 17.2, 27.8}},
    {kRdct,    8.18, 87.43, 22, 0, 4224,   0, { 7.3,  7.0, 100, 24.1, 38.9}},
    {kMrdct,   7.33, 80.90, 14, 0, 2688,   0, {16.9, 13.9, 100, 51.7, 61.1}},
    {kBas2008, 8.12, 86.86, 18, 2, 3456, 384, { 8.0,  7.6, 100, 37.9, 44.4}},
    {kBas2009, 7.91, 85.38, 18, 0, 3456,   0, {10.4,  9.2, 100, 37.9, 50.0}},
    {kBas2013, 7.95, 85.31, 24, 0, 4608,   0, {10.0,  9.2, 100, 17.2, 33.3}},
    {kIadct,   7.33, 80.90, 14, 0, 2688,   0, {16.9, 13.9, 100, 51.7, 61.1}},
}};
// clang-format on

/// Frames cut from one smooth texture, each `pan` further along than the one before.
struct Scene {
  static constexpr int kSide = 128;

  Scene(int width, int height, MotionVector pan, int count) : texture(kSide * kSide) {
    std::mt19937 random(1);
    for (int i = 0; i < kSide * kSide; i++) {
      const int x = i % kSide, y = i / kSide;
      texture[i] = 120 + 50 * std::sin(x / 5.0) + 50 * std::cos(y / 6.0) + random() % 8;
    }
    for (int t = 0; t < count; t++) {
      frames.push_back({&texture[(32 + t * pan.y) * kSide + 32 + t * pan.x], kSide, width, height});
    }
  }

  std::vector<uint8_t> texture;
  std::vector<SamplePlane> frames;
};

START_TEST(gains_and_efficiencies_are_the_published_ones) {
  const Published& paper = kPublished[_i];
  ck_assert_double_eq_tol(coding_gain(paper.transform), paper.coding_gain, 0.005);
  ck_assert_double_eq_tol(transform_efficiency(paper.transform), paper.efficiency, 0.005);
}
END_TEST

START_TEST(the_exact_dct_has_its_published_gain_and_efficiency) {
  ck_assert_double_eq_tol(coding_gain(kDct), 8.83, 0.005);
  ck_assert_double_eq_tol(transform_efficiency(kDct), 93.99, 0.005);
}
END_TEST

START_TEST(sdct_gains_more_by_the_columns_of_its_inverse) {
  ck_assert_double_eq_tol(coding_gain(kSdct, Synthesis::kColumns), 6.28, 0.005);
}
END_TEST

START_TEST(operation_counts_are_the_published_ones) {
  const Published& paper = kPublished[_i];
  const OperationCount line = operation_count(paper.transform);
  ck_assert_int_eq(line.additions, paper.additions);
  ck_assert_int_eq(line.shifts, paper.shifts);
  ck_assert_int_eq(cube_cost(line).multiplications, 0);
  ck_assert_int_eq(cube_cost(line).additions, paper.cube_additions);
  ck_assert_int_eq(cube_cost(line).shifts, paper.cube_shifts);
}
END_TEST

START_TEST(the_exact_algorithms_have_the_published_cube_costs) {
  constexpr int kCosts[3][2] = {{12288, 10752}, {2112, 5568}, {3072, 4992}};
  ck_assert_int_eq(cube_cost(kQuotedAlgorithms[_i].line).multiplications, kCosts[_i][0]);
  ck_assert_int_eq(cube_cost(kQuotedAlgorithms[_i].line).additions, kCosts[_i][1]);
}
END_TEST

START_TEST(reductions_are_the_published_ones) {
  const Reductions ours = reductions(kPublished[_i].transform);
  for (const auto field :
       {&Reductions::coding_gain, &Reductions::efficiency, &Reductions::multiplications,
        &Reductions::additions, &Reductions::operations}) {
    // A little over half a digit: the paper prints 10.4 for the 10.348 of BAS-2009.
    ck_assert_double_eq_tol(ours.*field, kPublished[_i].reductions.*field, 0.055);
  }
}
END_TEST

START_TEST(the_integer_transform_lies_between_the_exact_one_and_the_papers) {
  ck_assert_double_eq_tol(coding_gain(kIct), 8.78, 0.005);
  const std::vector<Region> regions = trade_off(0.5);
  ck_assert(regions[0].best == kDct && regions[1].best == kIct);
}
END_TEST

START_TEST(the_trade_off_has_the_papers_regions) {
  const auto nine = std::span(kTransforms).first(9);
  const std::vector<Region> regions = trade_off(0.5, nine);
  ck_assert_uint_eq(regions.size(), 4);
  for (size_t i = 0; const Transform best : {kDct, kLodct, kBas2008, kMrdct}) {
    ck_assert(regions[i++].best == best);
  }
  ck_assert_double_lt(trade_off(0, nine)[0].to_gamma, 0.2);
  ck_assert_double_gt(trade_off(1, nine)[0].to_gamma, 0.2);
  ck_assert_double_gt(trade_off(0.1, nine)[1].to_gamma, regions[1].to_gamma);
}
END_TEST

START_TEST(a_fine_factor_loses_nothing_at_any_size) {
  const Scene scene(21, 13, {1, 1}, 16);
  const Quality quality = simulate(scene.frames, kTransforms[_i], std::array{0.02})[0];
  ck_assert(std::isinf(quality.psnr));
  ck_assert_double_eq_tol(quality.mssim, 1, 1e-6);
}
END_TEST

START_TEST(a_flat_cube_is_rounded_to_the_nearest_step) {
  // The DC of 101 * sqrt(512) = 2285 rounds up to 2400, which decodes as 106.
  std::array<uint8_t, 64> grey;
  grey.fill(101);
  const std::vector<SamplePlane> frames(8, {grey.data(), 8, 8, 8});
  const Quality quality = simulate(frames, kTransforms[_i], std::array{300.0})[0];
  ck_assert_double_eq_tol(quality.psnr, 20 * std::log10(255.0 / 5), 1e-9);
  ck_assert_double_eq_tol(quality.nonzero, 100.0 / 512, 1e-9);
}
END_TEST

START_TEST(the_scheme_ranks_as_the_paper_does) {
  const Scene scene(32, 32, {1, 0}, 8);
  const auto psnr = [&](Transform transform) {
    return simulate(scene.frames, transform, std::array{16.0})[0].psnr;
  };
  ck_assert_double_gt(psnr(kDct), psnr(kLodct));
  ck_assert_double_gt(psnr(kLodct), psnr(kMrdct));
  ck_assert_double_gt(psnr(kMrdct), psnr(kSdct));
}
END_TEST

START_TEST(the_search_finds_a_pan) {
  const MotionVector pan = std::array<MotionVector, 4>{{{0, 0}, {1, 0}, {-3, 4}, {5, -2}}}[_i];
  const Scene scene(64, 64, pan, 2);
  const std::vector<MotionVector> vectors = find_motion(scene.frames[0], scene.frames[1]);
  ck_assert_uint_eq(vectors.size(), 16);
  for (const size_t inner_block : {5, 6, 9, 10}) {
    ck_assert(vectors[inner_block] == pan);
  }
}
END_TEST

START_TEST(the_motion_level_is_the_mean_length) {
  // The spare columns and rows keep every block's source inside the frame. The search is not
  // exhaustive, so a block may end one pixel off.
  ck_assert_double_eq_tol(motion_level(Scene(56, 56, {3, 4}, 3).frames), 5, 0.1);
  ck_assert(std::isnan(motion_level(Scene(15, 15, {}, 3).frames)));
}
END_TEST

START_TEST(the_papers_figures_give_its_correlation) {
  const std::array motion = {0.0387, 0.0954, 0.2561, 0.4877, 0.748, 0.7594, 0.805, 1.7614, 2.345};
  const std::array psnr = {39.12, 35.87, 36.33, 34.93, 26.42, 37.74, 35.68, 30.22, 31.69};
  ck_assert_double_eq_tol(correlation(motion, psnr), -0.55, 0.005);
}
END_TEST

}  // namespace

int main() {
  return run_suite(
      "study", {
                   {gains_and_efficiencies_are_the_published_ones, kPublished.size()},
                   {the_exact_dct_has_its_published_gain_and_efficiency},
                   {sdct_gains_more_by_the_columns_of_its_inverse},
                   {operation_counts_are_the_published_ones, kPublished.size()},
                   {the_exact_algorithms_have_the_published_cube_costs, kQuotedAlgorithms.size()},
                   {reductions_are_the_published_ones, kPublished.size()},
                   {the_trade_off_has_the_papers_regions},
                   {the_integer_transform_lies_between_the_exact_one_and_the_papers},
                   {a_fine_factor_loses_nothing_at_any_size, kTransforms.size()},
                   {a_flat_cube_is_rounded_to_the_nearest_step, kTransforms.size()},
                   {the_scheme_ranks_as_the_paper_does},
                   {the_search_finds_a_pan, 4},
                   {the_motion_level_is_the_mean_length},
                   {the_papers_figures_give_its_correlation},
               });
}
