// What dct3dmotion takes for motion, and what not, in raw video and in streams.
#include <algorithm>
#include <cmath>

#include "tests/check/motion/film.h"

using namespace dct3d::test;

namespace {

/// Every test runs on both, by the lowest bit of its index.
constexpr std::array kRoutes = {"dct3dmotion", "dct3denc threads=1 ! dct3dmotion"};
constexpr int kBoth = kRoutes.size();

constexpr Box kParked = {64, 42, 44, 28};

/// The same for the same arguments, from -1 to 1.
float scatter(int a, int b, int c) {
  uint32_t bits = a * 0x9E3779B1U + b * 0x85EBCA77U + c * 0xC2B2AE3DU;
  bits = (bits ^ bits >> 15) * 0x2C1B3C6DU;
  return static_cast<float>((bits ^ bits >> 12) >> 16) / 32768 - 1;
}

void leaves(Shot& shot, float seconds) {
  for (int leaf = 0; leaf < 40; leaf++) {
    const float sway = 3 * std::sin(4 * seconds + 3 * scatter(leaf, 0, 0));
    shot.paint({120 + 30 * scatter(leaf, 1, 0) + sway, 14 + 14 * scatter(leaf, 2, 0), 7, 5},
               [&](Colour& pixel, int, int) {
                 pixel = {70 + 30 * scatter(leaf, 3, 0), -15, -15};
               });
  }
}

void water(Shot& shot, float seconds) {
  shot.paint({0, 64, 160, 32}, [&](Colour& pixel, int x, int y) {
    pixel = {110 + 25 * std::sin(0.2F * x + 0.6F * y + 3 * seconds) +
                 15 * scatter(x / 6, y / 2, static_cast<int>(seconds * 10)),
             20, -10};
  });
}

void shake(Shot& shot, float seconds) {
  const auto offset = [&](int axis) {
    return seconds < 3 ? 0 : static_cast<int>(4 * scatter(axis, 0, static_cast<int>(seconds * 10)));
  };
  shot = Shot(Film::kWidth, Film::kHeight, offset(0), offset(1));
}

void bump(Shot& shot, float seconds) {
  if (seconds >= 3) {
    shot = Shot(Film::kWidth, Film::kHeight, 3, 2);
  }
}

void exposure(Shot& shot, float seconds) {
  const float gain = seconds < 2 ? 1 : seconds < 4 ? 2.4F : 0.6F + 0.1F * std::min(seconds, 6.F);
  shot.paint([&](Colour& pixel, int, int) { pixel.luma = 16 + gain * (pixel.luma - 16); });
}

void cloud(Shot& shot, float seconds) {
  shot.paint([&](Colour& pixel, int x, int) {
    pixel.luma *= 1 - 0.35F * std::clamp(seconds - 2.5F - static_cast<float>(x) / 100, 0.F, 1.F);
  });
}

/// A flash, and then a grey picture from a lamp beside the lens, in which red things are bright.
void night_vision(Shot& shot, float seconds) {
  if (seconds >= 3) {
    shot.paint([&](Colour& pixel, int x, int) {
      const float lamp = 1.3F - static_cast<float>(std::abs(x - 80)) / 120;
      pixel = {seconds < 3.2F ? 250 : lamp * (pixel.luma + 2 * pixel.red)};
    });
  }
}

constexpr std::array kNuisances = {leaves, water, shake, bump, exposure, cloud, night_vision};

START_TEST(a_nuisance_raises_no_event_and_hides_no_walker) {
  Film film(kRoutes[_i % kBoth]);
  film.roll(9, kNuisances[_i / kBoth]);
  ck_assert_uint_eq(film.reports.size(), 0);
  film.roll(3, [&](Shot& shot, float seconds) {
    kNuisances[_i / kBoth](shot, seconds);
    shot.put(walker(seconds, 9));
  });
  film.finish();
  ck_assert_uint_eq(film.reports.size(), 2);
  ck_assert_uint_eq(film.regions(11).size(), 1);
  ck_assert(film.regions(11)[0].contains(walker(11, 9).centre()));
}
END_TEST

START_TEST(ten_minutes_of_noise_raise_no_event) {
  Film film(kRoutes[_i], 5, Video("I420", 64, 48));
  film.noise = 5;
  film.roll(300);
  film.noise = 15;
  film.roll(300);
  film.finish();
  ck_assert_uint_eq(film.reports.size(), 0);
  ck_assert_int_eq(film.frames_with_regions(), 0);
}
END_TEST

START_TEST(a_walker_gets_the_same_boxes_and_times_at_any_frame_rate) {
  Film film(kRoutes[_i % kBoth], _i < kBoth ? 5 : 30);
  film.roll(10, walks_in_at(2));
  film.finish();
  for (int fifth = 13; fifth < 28; fifth++) {
    film.assert_finds(fifth / 5.0, walker(static_cast<float>(fifth) / 5, 2));
  }
  ck_assert_int_eq(film.frames_with_regions(6.2), 0);
  ck_assert_uint_eq(film.reports.size(), 2);
  ck_assert_double_eq_tol(film.reports[0].time, 2.1, 0.15);
  ck_assert_double_eq_tol(film.reports[1].time, 6, 0.15);
}
END_TEST

START_TEST(a_parked_car_is_held_then_absorbed_and_leaves_no_ghost) {
  Film film(kRoutes[_i % kBoth], _i < kBoth ? 5 : 15);
  film.roll(46, [](Shot& shot, float seconds) {
    shot.put(kParked.shifted({60 * (std::min(seconds - 4, 0.F) + std::max(seconds - 40, 0.F)), 0}));
  });
  film.finish();
  film.assert_finds(30, kParked);
  ck_assert(film.regions(37).empty());
  ck_assert_int_eq(film.frames_with_regions(42.4), 0);
  ck_assert_uint_eq(film.reports.size(), 4);
  ck_assert_double_eq_tol(film.reports[1].time, 34, 1.5);
  ck_assert_double_eq_tol(film.reports[2].time, 40.2, 0.3);
}
END_TEST

START_TEST(what_was_in_the_first_frame_leaves_no_ghost) {
  const Colour colour = _i < kBoth ? Colour{190, -20, 35} : Colour{115};
  Film film(kRoutes[_i % kBoth]);
  film.roll(8, [&](Shot& shot, float seconds) {
    shot.put(kParked.shifted({60 * std::max(seconds - 3, 0.F) - 40, 0}), colour);
  });
  film.finish();
  ck_assert_uint_eq(film.reports.size(), 2);
  ck_assert_int_eq(film.frames_with_regions(5.5), 0);
}
END_TEST

START_TEST(a_light_in_the_dark_is_no_change_of_exposure) {
  Film film(kRoutes[_i]);
  film.roll(5, [](Shot& shot, float seconds) {
    shot.paint([](Colour& pixel, int, int) { pixel = {20}; });
    shot.put(walker(seconds, 2), {220});
  });
  film.finish();
  film.assert_finds(3, walker(3, 2));
  film.assert_finds(4, walker(4, 2));
}
END_TEST

START_TEST(a_fountain_that_starts_becomes_background) {
  Film film(kRoutes[_i], 5, Video("I420", 128, 64));
  film.roll(2);
  film.roll(160, [](Shot& shot, float seconds) {
    shot.paint({40, 16, 24, 32}, [&](Colour& pixel, int x, int y) {
      pixel = {170 + 70 * scatter(x / 4, y / 4, static_cast<int>(seconds * 10))};
    });
  });
  film.finish();
  ck_assert(!film.regions(60).empty());
  ck_assert_int_eq(film.frames_with_regions(140), 0);
}
END_TEST

START_TEST(a_shadow_on_the_ground_stays_out_of_the_box) {
  Film film(kRoutes[_i]);
  film.roll(5, [](Shot& shot, float seconds) {
    const Box box = walker(seconds, 2);
    shot.paint({box.x - 30, 70, 30, 8}, [](Colour& pixel, int, int) {
      pixel = {16 + 0.6F * (pixel.luma - 16), 0.6F * pixel.blue, 0.6F * pixel.red};
    });
    shot.put(box);
  });
  film.finish();
  film.assert_finds(4, walker(4, 2));
}
END_TEST

START_TEST(a_plain_thing_whose_edges_lie_between_blocks_is_found) {
  constexpr Box kPlain = {24, 24, 112, 48};
  Film film(kRoutes[_i]);
  film.roll(2);
  film.roll(2, [&](Shot& shot, float) {
    shot.paint(kPlain, [](Colour& pixel, int, int) { pixel = {200}; });
  });
  film.finish();
  film.assert_finds(3, kPlain);
}
END_TEST

START_TEST(a_frame_full_of_specks_gives_its_largest_things_only) {
  constexpr Box kLarge = {200, 140, 60, 60};
  Film film(kRoutes[_i], 5, Video("I420", 480, 360));
  film.roll(1.6);
  film.roll(0.4, [&](Shot& shot, float) {
    for (int y = 3; y < 360; y += 40) {
      for (int x = 3; x < 480; x += 40) {
        shot.put({static_cast<float>(x), static_cast<float>(y), 10, 10});
      }
    }
    shot.put(kLarge);
  });
  film.finish();
  ck_assert_uint_eq(film.regions(1.8).size(), 64);
  ck_assert(film.regions(1.8)[0].contains(kLarge.centre()));
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("motion scenes",
                       {{a_nuisance_raises_no_event_and_hides_no_walker, kBoth * kNuisances.size()},
                        {ten_minutes_of_noise_raise_no_event, kBoth},
                        {a_walker_gets_the_same_boxes_and_times_at_any_frame_rate, 2 * kBoth},
                        {a_parked_car_is_held_then_absorbed_and_leaves_no_ghost, 2 * kBoth},
                        {what_was_in_the_first_frame_leaves_no_ghost, 2 * kBoth},
                        {a_light_in_the_dark_is_no_change_of_exposure, kBoth},
                        {a_fountain_that_starts_becomes_background, kBoth},
                        {a_shadow_on_the_ground_stays_out_of_the_box, kBoth},
                        {a_plain_thing_whose_edges_lie_between_blocks_is_found, kBoth},
                        {a_frame_full_of_specks_gives_its_largest_things_only, kBoth}});
}
