// group-size and intra-refresh through dct3denc and dct3ddec.
#include <gst/video/video.h>

#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

START_TEST(each_frame_leaves_with_the_last_of_its_group_and_within_the_latency) {
  const int size = 1 + _i;
  const Video video;
  const Harness harness(
      "dct3denc quantizer=10 key-int-max=840 group-size=" + std::to_string(size) + " ! dct3ddec",
      video.caps);
  for (int i = 0; i < 3 * size; i++) {
    harness.push_frames(video, i, 1);
    assert_faithful(video, harness.pull(), (i + 1) % size == 0 ? size : 0, i + 1 - size);
  }
  ck_assert_uint_eq(gst_harness_query_latency(harness.get()), size == 1 ? 0 : size * kFrame);
}
END_TEST

START_TEST(the_group_size_changes_while_playing) {
  const Video video;
  const Harness harness(kRoundTrip, video.caps);
  harness.push_frames(video, 0, 11);
  assert_faithful(video, harness.pull(), 8);
  harness.set("dct3denc", "group-size", "1");
  harness.push_frames(video, 11, 2);
  assert_faithful(video, harness.pull(), 5, 8);
  ck_assert_uint_eq(gst_harness_query_latency(harness.get()), 0);
  harness.set("dct3denc", "group-size", "3");
  harness.push_frames(video, 13, 5);
  assert_faithful(video, harness.pull(), 3, 13);
  ck_assert_uint_eq(gst_harness_query_latency(harness.get()), 3 * kFrame);
  assert_faithful(video, harness.finish(), 2, 16);
}
END_TEST

START_TEST(intra_refresh_changes_while_playing) {
  const Video video("I420", 192, 128);
  const Harness harness("dct3denc quantizer=10 group-size=2 key-int-max=10", video.caps);
  harness.push_frames(video, 0, 4);
  harness.set("dct3denc", "intra-refresh", "true");
  harness.push_frames(video, 4, 14);
  harness.set("dct3denc", "intra-refresh", "false");
  harness.push_frames(video, 18, 12);
  const Buffers stream = harness.finish();
  assert_keys(stream, "0 4 14 18 28");
  assert_faithful(video, decode(stream), 30);
}
END_TEST

START_TEST(a_request_for_a_key_frame_is_obeyed_within_a_round) {
  const Video video("I420", 192, 128);
  const Harness harness("dct3denc quantizer=10 group-size=1 key-int-max=10 intra-refresh=true",
                        video.caps);
  harness.push_frames(video, 0, 13);
  gst_harness_push_upstream_event(
      harness.get(), gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 1));
  harness.push_frames(video, 13, 12);
  Buffers stream = harness.finish();
  assert_keys(stream, "0 10 13 23");
  stream.erase(stream.begin(), stream.begin() + 13);
  assert_faithful(video, decode(stream), 12, 13);
}
END_TEST

int main() {
  return run_gst_suite("element live",
                       {{each_frame_leaves_with_the_last_of_its_group_and_within_the_latency, 8},
                        {the_group_size_changes_while_playing},
                        {intra_refresh_changes_while_playing},
                        {a_request_for_a_key_frame_is_obeyed_within_a_round}});
}
