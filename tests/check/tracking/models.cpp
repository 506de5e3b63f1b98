// The tracker's models on generated scenes, and their parts against definitions.
#include <malloc.h>

#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <stdexcept>

#include "tests/check/suite.h"
#include "tests/check/tracking/scene.h"
#include "tracking/appearance.h"
#include "tracking/fourier.h"
#include "tracking/target.h"

using namespace dct3d;
using namespace dct3d::test;
using namespace dct3d::tracking;

namespace {

constexpr std::array kModels = {ModelKind::kRobust, ModelKind::kClassic};
constexpr Box kStart = {60, 100, 40, 32};

/// The sprites of each frame. The first sprite of frame 0 is the target.
using Script = std::function<std::vector<Sprite>(int frame)>;

std::vector<Estimate> follow(const Script& script, int frames, const ModelOptions& options = {},
                             Scene scene = Scene()) {
  Target target(options, scene.draw(script(0)), script(0).front().box);
  std::vector<Estimate> estimates = {target.estimate()};
  for (int frame = 1; frame < frames; ++frame) {
    target.update(scene.draw(script(frame)));
    estimates.push_back(target.estimate());
  }
  return estimates;
}

/// From frame `first` on, the estimates are sure and overlap the first sprite by `least`.
void assert_followed(const std::vector<Estimate>& estimates, const Script& script, float least,
                     size_t first = 0) {
  for (size_t frame = first; frame < estimates.size(); ++frame) {
    const Estimate& estimate = estimates[frame];
    const Box truth = script(frame).front().box;
    ck_assert_msg(!estimate.lost && estimate.confidence >= kUnsureBelow &&
                      overlap(estimate.box, truth) >= least,
                  "frame %zu: %s with confidence %.2f, for %s", frame,
                  to_string(estimate.box).c_str(), estimate.confidence, to_string(truth).c_str());
  }
}

void assert_lost(const std::vector<Estimate>& estimates, size_t first, size_t end) {
  for (size_t frame = first; frame < end; ++frame) {
    ck_assert_msg(estimates[frame].lost, "frame %zu: %s with confidence %.2f", frame,
                  to_string(estimates[frame].box).c_str(), estimates[frame].confidence);
  }
}

std::vector<Sprite> swerving(int frame) {
  return {{kStart.shifted({3.F * frame, 50 * std::sin(frame / 8.F)})}};
}

Patch random_patch(std::minstd_rand& random) {
  std::array<Patch, 1> patch;
  for (float& value : patch[0]) {
    value = random() % 256;
  }
  normalise(patch);
  return patch[0];
}

std::array<Block, 1> view_of(const AppearanceMemory& memory, const Patch& patch) {
  std::array<Block, 1> view;
  memory.transform({&patch, 1}, view);
  return view;
}

/// Li et al.'s error of a stack's last patch, in floating point with the exact DCT.
double error_by_definition(const std::vector<Patch>& stack) {
  const auto basis = [](int k, int n) {
    return std::sqrt(k == 0 ? 0.125 : 0.25) * std::cos(std::numbers::pi * k * (n + 0.5) / 8);
  };
  double error = 0;
  for (int k = 0; k < 64; ++k) {
    double last = 0;
    double mean = 0;
    for (const Patch& patch : stack) {
      last = 0;
      for (int i = 0; i < 64; ++i) {
        last += patch[i] * basis(k / 8, i / 8) * basis(k % 8, i % 8);
      }
      mean += last / stack.size();
    }
    error += std::pow(last - (k / 8 + k % 8 < 12 ? mean : 0), 2);
  }
  return error;
}

}  // namespace

START_TEST(the_fourier_transform_matches_its_definition) {
  constexpr int kLane = 5;
  std::minstd_rand random;
  Channels channels{};
  for (Lanes& cell : channels.cells) {
    cell[kLane] = random() % 200 / 100.F - 1;
  }
  Spectrum spectrum;
  to_spectrum(channels, spectrum);
  for (int u = 0; u < kBands; ++u) {
    for (int v = 0; v < kCells; ++v) {
      std::complex<double> expected;
      for (int i = 0; i < kCells * kCells; ++i) {
        const int turns = u * (i % kCells) + v * (i / kCells);
        expected += std::polar(1.0, -2 * std::numbers::pi * turns / kCells) *
                    double{channels.cells[i][kLane]};
      }
      ck_assert_double_eq_tol(spectrum[u][v].re[kLane], expected.real(), 1e-3);
      ck_assert_double_eq_tol(spectrum[u][v].im[kLane], expected.imag(), 1e-3);
    }
  }
  Channels back;
  to_channels(spectrum, back);
  for (int i = 0; i < kCells * kCells; ++i) {
    ck_assert_float_eq_tol(back.cells[i][kLane], channels.cells[i][kLane], 1e-5);
  }
}
END_TEST

START_TEST(the_memory_matches_its_definition_at_every_depth) {
  std::minstd_rand random;
  AppearanceMemory memory(Transform::kDct, Backend::kAuto, 1, 7);
  const Patch candidate = random_patch(random);
  std::vector<Patch> stack = {candidate};
  while (stack.size() < 8) {
    memory.remember(view_of(memory, *stack.insert(stack.begin(), random_patch(random))));
    ck_assert_double_eq_tol(memory.error(view_of(memory, candidate)), error_by_definition(stack),
                            0.02);
  }
}
END_TEST

START_TEST(the_memory_keeps_its_first_views_and_its_latest) {
  std::minstd_rand random;
  AppearanceMemory memory(kTransforms[_i], Backend::kAuto, 1, 14, 7);
  std::array<std::array<Block, 1>, 3> views;
  for (auto& view : views) {
    view = view_of(memory, random_patch(random));
    for (int copy = 0; copy < 7; ++copy) {
      memory.remember(view);
    }
  }
  ck_assert_uint_eq(memory.size(), 14);
  ck_assert_float_lt(memory.error(views[0]), 0.4);
  ck_assert_float_gt(memory.error(views[1]), 0.6);
  ck_assert_float_lt(memory.error(views[2]), 0.4);
}
END_TEST

START_TEST(both_models_follow_motion) {
  assert_followed(follow(swerving, 60, {kModels[_i]}), swerving, _i == 0 ? 0.85F : 0.7F);
}
END_TEST

START_TEST(every_transform_follows_motion_alike_on_every_back_end) {
  for (const ModelKind kind : kModels) {
    const auto fastest = follow(swerving, 10, {kind, kTransforms[_i]});
    assert_followed(fastest, swerving, 0.75F);
    for (const Backend backend : {Backend::kScalar, Backend::kOrc}) {
      const auto other = follow(swerving, 10, {kind, kTransforms[_i], backend});
      ck_assert(other.back().box == fastest.back().box);
      ck_assert(other.back().confidence == fastest.back().confidence);
    }
  }
}
END_TEST

START_TEST(a_jump_of_more_than_the_target_s_size_is_followed) {
  const Script script = [](int frame) -> std::vector<Sprite> {
    const int jumps = frame / 5;
    return {{kStart.shifted({jumps * 45.F, 0})}};
  };
  assert_followed(follow(script, 20), script, 0.8F);
}
END_TEST

START_TEST(the_box_follows_scale) {
  const Script script = [&](int frame) -> std::vector<Sprite> {
    const float factor = std::exp2(_i == 0 ? frame / 60.F : 1 - frame / 60.F);
    return {{kStart.shifted({1.5F * frame, 0}).scaled(factor)}};
  };
  assert_followed(follow(script, 61), script, 0.8F);
}
END_TEST

START_TEST(the_box_follows_the_aspect_ratio) {
  const Script script = [&](int frame) -> std::vector<Sprite> {
    const float factor = std::exp2((_i == 0 ? frame : -frame) / 60.F);
    return {{Box::around({100.F + frame, 120}, 48 * factor, 48)}};
  };
  assert_followed(follow(script, 61), script, 0.75F);
}
END_TEST

START_TEST(the_box_follows_a_target_that_turns_right_round) {
  constexpr int kTurn = 120;
  const auto box_at = [](int frame, float width, float height) {
    return Box::around({100.F + frame, 120}, width, height);
  };
  const Script script = [&](int frame) -> std::vector<Sprite> {
    const float angle = (_i == 0 ? 2 : -2) * std::numbers::pi_v<float> * frame / kTurn;
    return {{.box = box_at(frame, 72, 32), .angle = angle}};
  };
  const std::vector<Estimate> estimates = follow(script, kTurn + 1);
  for (int quarter = 1; quarter <= 4; ++quarter) {
    const int frame = quarter * kTurn / 4;
    const Box truth = quarter % 2 == 0 ? box_at(frame, 72, 32) : box_at(frame, 32, 72);
    ck_assert_float_gt(overlap(estimates[frame].box, truth), 0.8F);
  }
}
END_TEST

START_TEST(a_turned_box_comes_back_with_the_picture_s_shape) {
  for (const float angle : {0.F, 0.3F, 0.8F, 1.5F, -2.F}) {
    const Pose pose = {kStart, angle};
    const Box before = pose.upright();
    const Box after = before.stretched(8, 0.25F);
    const Pose stretched = pose.carried(before, after);
    ck_assert_float_eq_tol(stretched.box.area() / kStart.area(), 2, 0.01F);
    ck_assert_float_gt(overlap(stretched.carried(after, before).box, kStart), 0.99F);
  }
}
END_TEST

START_TEST(a_region_turned_by_a_right_angle_gives_the_same_samples) {
  constexpr int kSide = 12;
  Scene scene;
  const Picture picture = scene.draw({{kStart}});
  const Box region = kStart.scaled(_i == 0 ? 0.23F : 1.37F);
  ColourPatch<kSide> upright;
  ColourPatch<kSide> turned;
  upright.sample(picture, region);
  turned.sample(picture.turned(std::numbers::pi_v<float> / 2),
                Box::around(region.centre(), region.height, region.width));
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      ck_assert_float_eq_tol(turned.luma[y][x], upright.luma[x][kSide - 1 - y], 0.1F);
    }
  }
}
END_TEST

START_TEST(a_target_is_found_again_when_the_camera_drops_its_colours_or_gets_them_back) {
  Scene scene;
  const auto picture_of = [&](const std::vector<Sprite>& sprites, bool night) {
    Picture picture = scene.draw(sprites);
    picture.space = night ? ColourSpace::kGrey : picture.space;
    return picture;
  };
  Target target({}, picture_of({{kStart}}, _i == 1), kStart);
  for (int frame = 0; frame < 80; ++frame) {
    target.update(
        picture_of(frame < 10 ? std::vector<Sprite>{{kStart}} : std::vector<Sprite>{}, _i == 1));
  }
  ck_assert(target.estimate().lost);
  const Box back = kStart.shifted({20, 10});
  for (int frame = 0; frame < 20; ++frame) {
    target.update(picture_of({{back}}, _i == 0));
    ck_assert(frame < 3 ||
              (!target.estimate().lost && overlap(target.estimate().box, back) > 0.75F));
  }
}
END_TEST

START_TEST(a_still_target_does_not_drift) {
  const Script script = [](int /*frame*/) -> std::vector<Sprite> { return {{kStart}}; };
  assert_followed(follow(script, 300), script, 0.9F);
}
END_TEST

START_TEST(a_target_is_lost_behind_a_wall_and_found_beyond_it) {
  const Script script = [](int frame) -> std::vector<Sprite> {
    return {{kStart.shifted({2.F * frame, 0})}, {{120, 40, 90, 160}, 3}};
  };
  const auto estimates = follow(script, 100);
  assert_lost(estimates, 38, 55);
  assert_followed(estimates, script, 0.7F, 85);
}
END_TEST

START_TEST(what_covers_a_target_is_not_learnt) {
  // The cover has the target's colours, stays for long, and then leaves.
  const Script script = [](int frame) {
    std::vector<Sprite> sprites = {{kStart}};
    if (frame >= 20) {
      sprites.push_back({kStart.scaled(1.2F).shifted({4.F * std::max(frame - 120, 0), 0}), 4});
    }
    return sprites;
  };
  const auto estimates = follow(script, 150);
  ck_assert_float_lt(estimates[20].confidence, kUnsureBelow);
  assert_lost(estimates, 90, 120);
  assert_followed(estimates, script, 0.8F, 140);
}
END_TEST

START_TEST(a_target_that_leaves_is_found_where_it_returns) {
  const Script script = [](int frame) -> std::vector<Sprite> {
    return {{frame < 60 ? kStart.shifted({-4.F * frame, 0}) : Box{250, 30, 40, 32}},
            {{150, 180, 40, 32}, 1}};
  };
  const auto estimates = follow(script, 100);
  assert_lost(estimates, 35, 60);
  assert_followed(estimates, script, 0.7F, 90);
}
END_TEST

START_TEST(a_small_target_is_soon_found_across_a_large_picture) {
  const Script script = [](int frame) -> std::vector<Sprite> {
    return {{frame < 5 ? Box{40, 30, 24, 20} : Box{800, 450, 24, 20}}};
  };
  assert_followed(follow(script, 60, {}, Scene(960, 540)), script, 0.7F, 55);
}
END_TEST

START_TEST(a_passer_by_of_the_same_colour_does_not_take_the_box) {
  const Script script = [](int frame) -> std::vector<Sprite> {
    return {{kStart.shifted({2.F * frame, 0})}, {kStart.shifted({160 - 2.F * frame, 10}), 4}};
  };
  assert_followed(follow(script, 80), script, 0.75F, 55);
}
END_TEST

START_TEST(a_target_is_followed_through_a_sudden_change_of_all_its_colours) {
  const Script script = [](int frame) -> std::vector<Sprite> {
    return {{kStart.shifted({2.F * frame, 0}), 0, frame < 10 ? 0.F : 1.F}};
  };
  assert_followed(follow(script, 40), script, 0.8F);
}
END_TEST

START_TEST(a_look_alike_in_other_colours_is_not_taken_for_a_lost_target) {
  const Script script = [](int frame) -> std::vector<Sprite> {
    return {frame < 10 ? Sprite{kStart} : Sprite{kStart.shifted({45, 0}), 0, 0.55F}};
  };
  assert_lost(follow(script, 40), 15, 40);
}
END_TEST

START_TEST(memory_stays_flat_while_following_and_while_lost) {
  Scene scene(160, 160);
  Target target({}, scene.draw({{kStart}}), kStart);
  const auto bytes_after = [&](int frames, const std::vector<Sprite>& sprites) {
    const Picture picture = scene.draw(sprites);
    while (frames-- > 0) {
      target.update(picture);
    }
    ck_assert_int_eq(target.estimate().lost, sprites.empty());
    return mallinfo2().uordblks + mallinfo2().hblkhd;
  };
  bytes_after(20, {});
  const size_t bytes = bytes_after(20, {{kStart}});
  ck_assert_uint_lt(bytes_after(400, {{kStart}}), bytes + 16384);
  ck_assert_uint_lt(bytes_after(400, {}), bytes + 16384);
}
END_TEST

START_TEST(thin_tiny_and_huge_boxes_are_followed) {
  for (const Box& box : {Box{62, 115, 36, 1}, Box{80, 102, 1, 28}, Box{80, 115, 1, 1},
                         Box{0, 0, 320, 240}, Box{0, 120, 320, 2}, Box{319, 239, 1, 1}}) {
    Scene scene;
    Target target({kModels[_i]}, scene.draw({{kStart}}), box);
    const bool on_sprite = kStart.contains(box.centre());
    for (int frame = 1; frame <= 10; ++frame) {
      target.update(scene.draw({{kStart.shifted({1.F * frame, 0})}}));
    }
    const Box found = target.estimate().box;
    const Point slack = {3 + box.width / 80, 3 + box.height / 80};
    ck_assert_msg(std::abs(found.centre().x - box.centre().x - (on_sprite ? 10 : 0)) < slack.x &&
                      std::abs(found.centre().y - box.centre().y) < slack.y &&
                      std::abs(std::log(found.area() / box.area())) < 0.3F,
                  "%s became %s", to_string(box).c_str(), to_string(found).c_str());
  }
}
END_TEST

START_TEST(blank_pictures_give_finite_boxes) {
  const std::vector<uint8_t> grey(64 * 48, 90);
  for (const int side : {1, 48}) {
    const Picture picture{side, side, ColourSpace::kGrey, {{{grey.data(), 64}}}};
    Target target({kModels[_i]}, picture, {0, 0, 20, 20});
    for (int frame = 0; frame < 12; ++frame) {
      target.update(picture);
      ck_assert(picture.bounds().contains(target.estimate().box.centre()));
      ck_assert(target.estimate().confidence >= 0 && target.estimate().confidence <= 1);
    }
  }
}
END_TEST

int main() {
  return run_suite(
      "tracking models",
      {{the_fourier_transform_matches_its_definition},
       {the_memory_matches_its_definition_at_every_depth},
       {the_memory_keeps_its_first_views_and_its_latest, kTransforms.size()},
       {both_models_follow_motion, kModels.size()},
       {every_transform_follows_motion_alike_on_every_back_end, kTransforms.size()},
       {a_jump_of_more_than_the_target_s_size_is_followed},
       {the_box_follows_scale, 2},
       {the_box_follows_the_aspect_ratio, 2},
       {the_box_follows_a_target_that_turns_right_round, 2},
       {a_turned_box_comes_back_with_the_picture_s_shape},
       {a_region_turned_by_a_right_angle_gives_the_same_samples, 2},
       {a_target_is_found_again_when_the_camera_drops_its_colours_or_gets_them_back, 2},
       {a_still_target_does_not_drift},
       {a_target_is_lost_behind_a_wall_and_found_beyond_it},
       {what_covers_a_target_is_not_learnt},
       {a_target_that_leaves_is_found_where_it_returns},
       {a_small_target_is_soon_found_across_a_large_picture},
       {a_passer_by_of_the_same_colour_does_not_take_the_box},
       {a_target_is_followed_through_a_sudden_change_of_all_its_colours},
       {a_look_alike_in_other_colours_is_not_taken_for_a_lost_target},
       {memory_stays_flat_while_following_and_while_lost},
       {thin_tiny_and_huge_boxes_are_followed, kModels.size()},
       {blank_pictures_give_finite_boxes, kModels.size()}});
}
