// Many objects and a detector, on generated scenes.
#include <malloc.h>

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <set>

#include "tests/check/suite.h"
#include "tests/check/tracking/scene.h"
#include "tracking/assignment.h"
#include "tracking/tracker.h"

using namespace dct3d::test;
using namespace dct3d::tracking;

namespace {

constexpr Box kWalker = {30, 90, 30, 60};
constexpr Box kBystander = {250, 10, 40, 40};

using Reports = std::map<int, Box>;

struct Crowd {
  /// Returns the targets in view.
  Reports show(const std::vector<Sprite>& sprites, const std::vector<Detection>& detections) {
    left_out = tracker.update(scene.draw(sprites), detections, [&](const Box&) { return ++ids; });
    Reports reports;
    for (const auto& [id, track] : tracker.tracks()) {
      if (!track.estimate().lost) {
        reports[id] = track.estimate().box;
      }
    }
    return reports;
  }

  /// With a detector that sees every sprite.
  Reports detect(const std::vector<Sprite>& sprites, int frames = 1) {
    std::vector<Detection> detections(sprites.size());
    std::ranges::transform(sprites, detections.begin(), [](auto& s) { return Detection{s.box}; });
    while (--frames > 0) {
      show(sprites, detections);
    }
    return show(sprites, detections);
  }

  Scene scene;
  Tracker tracker{{}};
  int ids = 0;
  size_t left_out = 0;
};

void assert_reports(const Reports& found, const Reports& expected, float least = 0.7F) {
  ck_assert_uint_eq(found.size(), expected.size());
  for (const auto& [id, box] : expected) {
    ck_assert_msg(found.contains(id), "no target has the id %d", id);
    ck_assert_msg(overlap(found.at(id), box) >= least, "target %d is at %s, not at %s", id,
                  to_string(found.at(id)).c_str(), to_string(box).c_str());
  }
}

Detection motion_in(const Box& box) { return {.box = box, .is_motion = true}; }

/// Regions of motion, which are one where the boxes nearly touch.
std::vector<Detection> motion_of(const Box& a, const Box& b) {
  if (overlap(a.scaled(1.2F), b.scaled(1.2F)) > 0) {
    return {motion_in(enclosure(a, b))};
  }
  return {motion_in(a), motion_in(b)};
}

float greatest_gain(std::span<const Pairing> possible, unsigned lefts = 0, unsigned rights = 0) {
  if (possible.empty()) {
    return 0;
  }
  const auto& [left, right, gain] = possible.front();
  const float without = greatest_gain(possible.subspan(1), lefts, rights);
  return ((lefts >> left | rights >> right) & 1) != 0
             ? without
             : std::max(without, gain + greatest_gain(possible.subspan(1), lefts | 1U << left,
                                                      rights | 1U << right));
}

}  // namespace

START_TEST(no_assignment_has_a_greater_gain) {
  std::minstd_rand random;
  for (int round = 0; round < 300; ++round) {
    std::vector<Pairing> possible;
    for (size_t pair = 0; pair < 30; ++pair) {
      if (random() % 4 <= round % 4U) {
        possible.push_back({pair % 5, pair / 5, (1 + random() % 12) / 7.F});
      }
    }
    float total = 0;
    std::set<size_t> lefts;
    std::set<size_t> rights;
    for (const Pairing& pairing : best_pairings(possible)) {
      ck_assert(lefts.insert(pairing.left).second && rights.insert(pairing.right).second);
      total += pairing.gain;
    }
    ck_assert_float_eq_tol(total, greatest_gain(possible), 1e-4);
  }
}
END_TEST

START_TEST(a_track_is_reported_once_it_is_confirmed) {
  Crowd crowd;
  crowd.detect({{kBystander, 1}}, 5);
  const std::vector<Sprite> both = {{kBystander, 1}, {kWalker}};
  assert_reports(crowd.detect(both, 2), {{1, kBystander}});
  assert_reports(crowd.detect({{kBystander, 1}}, 3), {{1, kBystander}});
  assert_reports(crowd.detect(both, 3), {{1, kBystander}, {2, kWalker}});
}
END_TEST

START_TEST(weak_detections_continue_a_track_but_begin_none) {
  Crowd crowd;
  crowd.detect({{kWalker}}, 5);
  for (int frame = 0; frame < 30; ++frame) {
    assert_reports(
        crowd.show({{kWalker}, {kBystander, 1}}, {{kWalker, "", 0.3F}, {kBystander, "", 0.3F}}),
        {{1, kWalker}});
  }
}
END_TEST

START_TEST(a_doubtful_detection_takes_longer_to_believe) {
  Crowd crowd;
  crowd.detect({{kWalker}}, 20);
  for (int frame = 0; frame < 30; ++frame) {
    crowd.show({{kWalker}, {kBystander, 1}}, {{kWalker}, {kBystander, "", 0.6F}});
    ck_assert(frame > 10 || crowd.ids == 1);
  }
  ck_assert_int_eq(crowd.ids, 2);
}
END_TEST

START_TEST(what_the_detector_no_longer_sees_is_lost_unless_the_user_gave_it) {
  Crowd crowd;
  const std::vector<Sprite> both = {{kBystander, 1}, {kWalker}};
  crowd.tracker.add(++crowd.ids, crowd.scene.draw(both), kBystander);
  crowd.detect(both, 30);
  for (int frame = 0; frame < 20; ++frame) {
    const Reports reports = crowd.show(both, {});
    ck_assert(reports.contains(1) && (frame >= 8 || reports.contains(2)));
    ck_assert(frame < 10 || !reports.contains(2));
  }
  assert_reports(crowd.detect(both), {{1, kBystander}, {2, kWalker}});
}
END_TEST

START_TEST(one_object_carries_one_box) {
  Crowd crowd;
  const Box head = {kWalker.x, kWalker.y, kWalker.width, 20};
  for (int frame = 0; frame < 20; ++frame) {
    assert_reports(crowd.show({{kWalker}}, {{kWalker}, {kWalker.scaled(1.2F)}, {head}}),
                   {{1, kWalker}});
  }
  // The user's target takes the object over.
  crowd.tracker.add(9, crowd.scene.draw({{kWalker}}), kWalker);
  assert_reports(crowd.detect({{kWalker}}, 2), {{9, kWalker}});
}
END_TEST

START_TEST(what_drives_in_from_the_edge_has_one_id) {
  const int period = std::array{1, 5, 10}[_i];
  Crowd crowd;
  for (int frame = 0; frame <= 30; ++frame) {
    const Box bus = {8.F * frame - 104, 120, 120, 40};
    const Reports reports = frame % period == 0 ? crowd.detect({{bus}}) : crowd.show({{bus}}, {});
    ck_assert_uint_le(reports.size(), 1);
    if (frame >= 20) {
      assert_reports(reports, {{1, bus}});
    }
  }
}
END_TEST

START_TEST(pixels_follow_a_turn_between_detections) {
  const int period = std::array{5, 20}[_i];
  Crowd crowd;
  for (int frame = 0; frame < 60; ++frame) {
    const Box box = kWalker.shifted({3.F * frame, 40 * std::sin(frame / 7.F)});
    assert_reports(frame % period == 0 ? crowd.detect({{box}}) : crowd.show({{box}}, {}),
                   {{1, box}}, 0.6F);
  }
}
END_TEST

START_TEST(the_memory_tells_apart_two_that_come_back_in_each_other_s_place) {
  Crowd crowd;
  const Box beside = kWalker.shifted({36, 0});
  crowd.detect({{kWalker}, {beside, 3}}, 20);
  assert_reports(crowd.detect({}, 40), {});
  assert_reports(crowd.detect({{kWalker, 3}, {beside}}, 4), {{1, beside}, {2, kWalker}});
  crowd.detect({}, 40);
  assert_reports(crowd.detect({{kWalker, 1}}, 4), {{3, kWalker}});
}
END_TEST

START_TEST(ids_come_through_regions_of_motion_that_merge_and_split) {
  // They pass each other, or meet and turn back. The last pair has the same colours.
  const bool turn = _i == 1;
  Crowd crowd;
  for (int frame = 0; frame < 90; ++frame) {
    const float way = 2.F * (turn ? 44 - std::abs(frame - 44) : frame);
    const Box a = kWalker.shifted({way, 0});
    const Box b = kWalker.shifted({190 - way, 8});
    const Reports reports = crowd.show({{a}, {b, _i == 2 ? 4 : 3}}, motion_of(a, b));
    if (frame >= 2) {
      assert_reports(reports, {{1, a}, {2, b}}, 0.5F);
    }
  }
}
END_TEST

START_TEST(pieces_of_one_region_of_motion_have_one_id) {
  Crowd crowd;
  for (int frame = 0; frame < 50; ++frame) {
    const Box box = kWalker.shifted({2.F * frame, 0});
    const std::vector<Detection> pieces = {motion_in({box.x, box.y, box.width, 26}),
                                           motion_in({box.x, box.y + 34, box.width, 26})};
    const bool broken = frame < 5 || frame % 20 >= 14;
    const Reports reports = crowd.show({{box}}, broken ? pieces : std::vector{motion_in(box)});
    if (frame >= 13) {
      ck_assert_uint_eq(reports.size(), 1);
      ck_assert_float_gt(overlap(reports.begin()->second, box), 0.6);
    }
  }
  ck_assert_int_le(crowd.ids, 2);
}
END_TEST

START_TEST(two_that_come_as_one_region_get_an_id_each_when_they_part) {
  Crowd crowd;
  for (int frame = 0; frame < 60; ++frame) {
    const Box a = kWalker.shifted({100 - 1.F * frame, 0});
    const Box b = kWalker.shifted({110 + 1.F * frame, 0});
    const size_t count = crowd.show({{a}, {b, 3}}, motion_of(a, b)).size();
    ck_assert(frame < 35 || count == 2);
  }
  ck_assert_int_eq(crowd.ids, 2);
}
END_TEST

START_TEST(specks_are_bounded_and_the_lost_make_room) {
  Crowd crowd;
  std::vector<Detection> specks(20'000);
  for (size_t i = 0; i < specks.size(); ++i) {
    specks[i].box = {4.F * (i % 80), 4.F * (i / 80 % 30), 3, 3};
  }
  ck_assert_uint_eq(crowd.show({}, specks).size(), kMaxTargets);
  ck_assert_uint_eq(crowd.left_out, kMaxDetections - kMaxTargets);
  const Box below = kWalker.shifted({0, 60});
  assert_reports(crowd.detect({{below}}, 5), {{kMaxTargets + 1, below}});
  ck_assert_uint_eq(crowd.tracker.tracks().size(), kMaxTargets);
}
END_TEST

START_TEST(memory_stays_flat_as_objects_come_and_go) {
  Crowd crowd;
  const auto bytes_after = [&](int visits) {
    for (int visit = 0; visit < visits; ++visit) {
      crowd.detect({{kWalker.shifted({50.F * (visit % 5), 0}), visit}}, 5);
      crowd.detect({}, 3);
      crowd.tracker.expire(2);
    }
    return mallinfo2().uordblks + mallinfo2().hblkhd;
  };
  const size_t bytes = bytes_after(10);
  ck_assert_uint_lt(bytes_after(30), bytes + 65536);
  ck_assert_int_eq(crowd.ids, 40);
}
END_TEST

int main() {
  return run_suite("tracking crowds",
                   {{no_assignment_has_a_greater_gain},
                    {a_track_is_reported_once_it_is_confirmed},
                    {weak_detections_continue_a_track_but_begin_none},
                    {a_doubtful_detection_takes_longer_to_believe},
                    {what_the_detector_no_longer_sees_is_lost_unless_the_user_gave_it},
                    {one_object_carries_one_box},
                    {what_drives_in_from_the_edge_has_one_id, 3},
                    {pixels_follow_a_turn_between_detections, 2},
                    {the_memory_tells_apart_two_that_come_back_in_each_other_s_place},
                    {ids_come_through_regions_of_motion_that_merge_and_split, 3},
                    {pieces_of_one_region_of_motion_have_one_id},
                    {two_that_come_as_one_region_get_an_id_each_when_they_part},
                    {specks_are_bounded_and_the_lost_make_room},
                    {memory_stays_flat_as_objects_come_and_go}});
}
