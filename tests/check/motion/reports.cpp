// dct3dmotion's formats, properties and messages, as an application sees them.
#include <algorithm>

#include "tests/check/motion/film.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr std::array kFormats = {"I420", "NV12", "NV21",      "YUY2",  "UYVY",     "Y444",
                                 "Y41B", "AYUV", "P010_10LE", "RGB",   "BGRx",     "xRGB",
                                 "GBR",  "NV24", "GRAY16_BE", "GRAY8", "GRAY16_LE"};

void push_segment(const Film& film, double start, double stream_time, double running_time) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = static_cast<guint64>(start * GST_SECOND);
  segment.time = static_cast<guint64>(stream_time * GST_SECOND);
  segment.base = static_cast<guint64>(running_time * GST_SECOND);
  ck_assert(film.harness.push_event(gst_event_new_segment(&segment)));
}

START_TEST(every_kind_of_format_gives_the_box_up_to_the_corner) {
  // The first size has whole strips, and the second cuts a block on both axes.
  const Video video(kFormats[_i / 2], _i % 2 == 0 ? 128 : 150, _i % 2 == 0 ? 80 : 83);
  const Box corner = {video.info.width - 30.F, video.info.height - 30.F, 30, 30};
  Film film("dct3dmotion", 5, video);
  film.roll(2);
  film.roll(0.2, [](Shot& shot, float) { shot.put({20, 20, 30, 40}); });
  film.roll(0.2, [&](Shot& shot, float) { shot.put(corner); });
  film.assert_finds(2, {20, 20, 30, 40});
  film.assert_finds(2.2, corner);
}
END_TEST

START_TEST(a_frame_comes_out_at_once_in_its_own_memory) {
  const Video video("I420", _i == 0 ? 1 : 70, _i == 0 ? 1 : 50);
  const Harness harness("dct3dmotion", video.caps);
  for (int i = 0; i < 40; i++) {
    const BufferPtr frame = video.frame(i, 5);
    ck_assert_int_eq(harness.push(share(frame)), GST_FLOW_OK);
    const Buffers out = harness.pull();
    ck_assert_uint_eq(out.size(), 1);
    ck_assert_ptr_eq(gst_buffer_peek_memory(out[0].get(), 0),
                     gst_buffer_peek_memory(frame.get(), 0));
    ck_assert(same_picture(video, out[0].get(), video.frame(i).get()));
  }
}
END_TEST

START_TEST(messages_give_the_times_and_the_box) {
  Film film;
  push_segment(film, 0, 100, 50);
  film.roll(9, [](Shot& shot, float seconds) {
    shot.put(walker(seconds, 2));
    if (seconds > 3.45F && seconds < 3.55F) {
      shot.put({walker(seconds, 2).x, 20, 20, 30});
    }
  });
  ck_assert_uint_eq(film.reports.size(), 2);
  const Report& start = film.reports[0];
  const Report& stop = film.reports[1];
  ck_assert(start.started && !stop.started && start.zone == 0 && stop.zone == 0);
  ck_assert_double_eq_tol(start.time, 102.1, 0.11);
  ck_assert_double_eq_tol(start.running_time, start.time - 50, 1e-6);
  ck_assert_double_eq_tol(start.posted, start.time - 100 + 0.2, 0.01);
  ck_assert_float_lt(start.box.x + start.box.width, 30);
  ck_assert_double_eq_tol(stop.time, 106, 0.11);
  ck_assert_double_eq_tol(stop.duration, stop.time - start.time, 1e-6);
  ck_assert_double_eq_tol(stop.peak, 103.5, 1e-6);
  ck_assert_double_eq_tol(stop.posted, stop.time - 100 + 2, 0.11);
  ck_assert_float_gt(overlap(stop.box, {0, 20, 160, 58}), 0.85F);
}
END_TEST

START_TEST(one_frame_is_no_event) {
  Film film;
  film.roll(2);
  film.roll(0.1, [](Shot& shot, float) { shot.put({20, 20, 30, 40}); });
  film.roll(1);
  film.finish();
  ck_assert_int_eq(film.frames_with_regions(), 1);
  ck_assert_uint_eq(film.reports.size(), 0);
}
END_TEST

START_TEST(a_pause_shorter_than_the_gap_is_inside_the_event) {
  Film film;
  film.roll(3, walks_in_at(2));
  film.harness.set("dct3dmotion", "gap", _i == 0 ? "0.5" : "3");
  film.roll(4, walks_in_at(2));
  film.roll(5, walks_in_at(8));
  film.finish();
  ck_assert_uint_eq(film.reports.size(), _i == 0 ? 4 : 2);
}
END_TEST

START_TEST(each_zone_has_its_own_events) {
  Film film("dct3dmotion gap=0.5 zones=\"110,0,50,96; 0,0,160,20; 0,0,40,96\"");
  film.roll(8, walks_in_at(2));
  ck_assert_uint_eq(film.reports.size(), 4);
  ck_assert(std::ranges::equal(film.reports, std::array{2, 2, 0, 0}, {}, &Report::zone));
  ck_assert_float_eq(film.reports[1].box.x + film.reports[1].box.width, 40);
  ck_assert_double_eq_tol(film.reports[2].time, 4.5, 0.15);
  ck_assert(film.regions(4).empty());
  film.assert_finds(5, walker(5, 2));
}
END_TEST

START_TEST(a_mask_hides_a_clock_until_it_is_taken_away) {
  const auto clock = [](Shot& shot, float seconds) {
    shot.put({seconds < 3 || seconds > 6 ? 10.F : 35.F, 5, 20, 14}, {235});
  };
  Film film("dct3dmotion masks=10,5,45,14");
  film.roll(5.5, clock);
  ck_assert_int_eq(film.frames_with_regions(), 0);
  film.roll(30);
  film.harness.set("dct3dmotion", "masks", "");
  film.roll(1, clock);
  ck_assert_uint_eq(film.reports.size(), 1);
}
END_TEST

START_TEST(sensitivity_and_area_change_while_playing) {
  const auto faint = [](Shot& shot, float seconds) { shot.put(walker(seconds, 2), {100}); };
  Film film("dct3dmotion sensitivity=0");
  film.roll(3, faint);
  film.harness.set("dct3dmotion", "sensitivity", "0.9");
  film.roll(1, faint);
  film.harness.set("dct3dmotion", "min-area", "0.1");
  film.roll(1, faint);
  ck_assert(film.regions(2.9).empty());
  film.assert_finds(3.9, walker(3.9F, 2));
  ck_assert_int_eq(film.frames_with_regions(4), 0);
}
END_TEST

constexpr std::array<std::array<const char*, 3>, 4> kBadLists = {{
    {"zones", "1,2,3", "zones: box \"1,2,3\" needs 4 numbers"},
    {"masks", "1,2,wide,4", "\"wide\" in place of a number"},
    {"zones", "1,2,0,4", "width or height below 1"},
    {"masks", "1,2,3,\xff", "masks: box"},
}};

START_TEST(a_bad_list_stops_the_start_until_it_is_mended) {
  const auto [property, text, cause] = kBadLists[_i];
  const ObjectPtr<GstElement> pipeline(gst_parse_launch("dct3dmotion name=m ! fakesink", nullptr));
  const ObjectPtr<GstElement> element(gst_bin_get_by_name(GST_BIN(pipeline.get()), "m"));
  g_object_set(element.get(), property, text, nullptr);
  ck_assert_int_eq(gst_element_set_state(pipeline.get(), GST_STATE_PAUSED),
                   GST_STATE_CHANGE_FAILURE);
  assert_mentions(take_texts(GST_ELEMENT_BUS(pipeline.get()), GST_MESSAGE_ERROR), cause);
  g_object_set(element.get(), property, nullptr, nullptr);
  ck_assert_int_eq(gst_element_set_state(pipeline.get(), GST_STATE_PAUSED), GST_STATE_CHANGE_ASYNC);
  gst_element_set_state(pipeline.get(), GST_STATE_NULL);
}
END_TEST

START_TEST(a_bad_list_changes_nothing_while_playing) {
  const auto [property, text, cause] = kBadLists[_i];
  Film film("dct3dmotion zones=0,0,80,96 masks=80,0,80,96");
  film.roll(2);
  g_object_set(film.harness.element("dct3dmotion").get(), property, text, nullptr);
  film.roll(4, walks_in_at(2));
  assert_mentions(film.warnings, cause);
  film.assert_finds(3, walker(3, 2));
  ck_assert(film.regions(5).empty());
}
END_TEST

START_TEST(a_zone_outside_the_picture_gets_one_warning) {
  Film film("dct3dmotion zones=200,0,50,50");
  film.roll(1);
  ck_assert_uint_eq(film.warnings.size(), 1);
  assert_mentions(film.warnings, "zone 200,0,50,50 lies outside the 160x96 picture");
}
END_TEST

constexpr std::array<void (*)(Film&), 8> kEndings = {
    [](Film& film) { film.finish(); },
    [](Film& film) { film.harness.flush(); },
    [](Film& film) { gst_element_set_state(film.harness.get()->element, GST_STATE_READY); },
    [](Film& film) { film.harness.push_event(gst_event_new_gap(4 * GST_SECOND, 3 * GST_SECOND)); },
    [](Film& film) { push_segment(film, 4, 60, 4), film.roll(0.1, walks_in_at(2)); },
    [](Film& film) { film.frame = 0, film.roll(0.1, walks_in_at(-2)); },
    [](Film& film) { film.harness.set("dct3dmotion", "zones", "0,0,9,9"), film.roll(0.1); },
    [](Film& film) {
      film.video = Video("I420", 64, 48);
      film.harness.set_input_caps(film.video.caps);
      film.roll(0.1);
    },
};

START_TEST(an_open_event_is_stopped_at_any_end) {
  Film film;
  film.roll(4, walks_in_at(2));
  kEndings[_i](film);
  film.collect();
  ck_assert_uint_eq(film.reports.size(), 2);
  ck_assert_double_eq_tol(film.reports[1].time, 4, 1e-6);
  ck_assert_float_gt(film.reports[1].box.width, 80);
}
END_TEST

START_TEST(an_event_goes_on_into_the_next_part_of_a_recording) {
  Film film;
  film.roll(4, walks_in_at(2));
  push_segment(film, 0, 4, 4);
  film.frame = 0;
  film.roll(5, walks_in_at(-2));
  ck_assert_uint_eq(film.reports.size(), 2);
  ck_assert_double_eq_tol(film.reports[1].duration, 3.9, 0.15);
}
END_TEST

START_TEST(frames_before_the_segment_only_teach) {
  Film film;
  push_segment(film, 3, 3, 0);
  film.roll(4, walks_in_at(2));
  ck_assert(film.regions(2.9).empty());
  film.assert_finds(3, walker(3, 2));
  ck_assert_double_eq_tol(film.reports.at(0).time, 3, 1e-6);
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("motion reports",
                       {{every_kind_of_format_gives_the_box_up_to_the_corner, 2 * kFormats.size()},
                        {a_frame_comes_out_at_once_in_its_own_memory, 2},
                        {messages_give_the_times_and_the_box},
                        {one_frame_is_no_event},
                        {a_pause_shorter_than_the_gap_is_inside_the_event, 2},
                        {each_zone_has_its_own_events},
                        {a_mask_hides_a_clock_until_it_is_taken_away},
                        {sensitivity_and_area_change_while_playing},
                        {a_bad_list_stops_the_start_until_it_is_mended, kBadLists.size()},
                        {a_bad_list_changes_nothing_while_playing, kBadLists.size()},
                        {a_zone_outside_the_picture_gets_one_warning},
                        {an_open_event_is_stopped_at_any_end, kEndings.size()},
                        {an_event_goes_on_into_the_next_part_of_a_recording},
                        {frames_before_the_segment_only_teach}});
}
