// Long runs of the codec's elements, for faults that the quick tests are too short to meet.
#include <gst/app/app.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <random>

#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr int kCycles = 1000;

#ifdef __SANITIZE_THREAD__
constexpr int kMemoryRuns = 0;  // The sanitizer's own tables grow.
#else
constexpr int kMemoryRuns = 1;
#endif

/// Enough tiles for both elements to share the work out. A sanitizer cannot see into Orc's code.
/// videotestsrc writes out of bounds if its ball is wider than the picture.
constexpr const char* kThreaded =
    "video/x-raw, format=GRAY8, width=48, height=2112, framerate=500/1 ! "
    "dct3denc name=encoder threads=3 backend=scalar ! queue ! "
    "dct3ddec threads=3 backend=scalar ! ";

struct Route {
  const char* muxer;
  const char* player;
  bool reverses;
  double least_psnr = INFINITY;
};
constexpr Route kRoutes[] = {
    {"mp4mux", "qtdemux ! dct3ddec", true},
    {"mp4mux", "qtdemux ! dct3ddec ! dct3denc quantizer=10 ! dct3ddec", false, kFaithful},
    {"identity", "dct3dparse ! dct3ddec", true},
    {"identity", "queue max-size-buffers=2 ! dct3dparse ! dct3ddec", false},
};

SamplePtr pull(const Pipeline& pipeline) {
  SamplePtr sample(
      gst_app_sink_try_pull_sample(GST_APP_SINK(pipeline.element("out").get()), 60 * GST_SECOND));
  ck_assert_msg(sample != nullptr, "no picture comes");
  return sample;
}

long resident_kilobytes() {
  long size = 0;
  long resident = 0;
  std::ifstream("/proc/self/statm") >> size >> resident;
  ck_assert_int_gt(resident, 0);
  return resident * getpagesize() / 1024;
}

}  // namespace

START_TEST(a_pipeline_starts_and_stops_at_any_moment) {
  std::mt19937 random(1);
  const Pipeline pipeline(std::string("videotestsrc pattern=ball is-live=") + (_i ? "1" : "0") +
                          " ! " + kThreaded + "appsink name=out max-buffers=2");
  for (int cycle = 0; cycle < kCycles; cycle++) {
    ck_assert(gst_element_set_state(pipeline.get(), GST_STATE_PLAYING) != GST_STATE_CHANGE_FAILURE);
    for (size_t pictures = random() % 4 == 0 ? random() % 12 : 0; pictures > 0; pictures--) {
      pull(pipeline);
    }
    g_usleep(random() % 20'000);
    ck_assert(take_texts(GST_ELEMENT_BUS(pipeline.get()), GST_MESSAGE_ERROR).empty());
    ck_assert(gst_element_set_state(pipeline.get(), cycle % 2 ? GST_STATE_READY : GST_STATE_NULL) ==
              GST_STATE_CHANGE_SUCCESS);
  }
}
END_TEST

START_TEST(every_seek_shows_its_picture) {
  constexpr int kFrames = 100;
  const Route& route = kRoutes[_i];
  const Video video;
  const TempFile file("clip");
  Pipeline writer(std::string("appsrc name=in ! dct3denc key-int-max=24 ! ") + route.muxer +
                  " ! filesink " + file.location());
  writer.feed_frames(video, kFrames);
  writer.play();
  const Buffers straight = decode(encode(video, kFrames, "key-int-max=24"));

  std::mt19937 random(2);
  const Pipeline player("filesrc " + file.location() + " ! " + route.player +
                        " ! appsink name=out max-buffers=2");
  for (int cycle = 0; cycle < kCycles; cycle++) {
    const size_t index = random() % kFrames;
    if (route.reverses && cycle % 3 == 0) {
      player.seek(0, GST_SEEK_FLAG_ACCURATE, -1, (index + 1) * kFrame);
    } else {
      player.seek(index * kFrame);
    }
    gst_element_set_state(player.get(), GST_STATE_PLAYING);
    const SamplePtr sample = pull(player);
    GstBuffer* picture = gst_sample_get_buffer(sample.get());
    ck_assert_uint_eq(picture->pts, index * kFrame);
    ck_assert_double_ge(psnr(video, picture, straight[index].get()), route.least_psnr);
  }
}
END_TEST

START_TEST(properties_change_under_a_stuttering_live_source) {
  constexpr std::pair<const char*, guint> kLimits[] = {{"quantizer", 52},
                                                       {"bitrate", 2},
                                                       {"key-int-max", 40},
                                                       {"transform", 9},
                                                       {"quant-volume", 2}};
  std::mt19937 random(3);
  const Pipeline pipeline(std::string("videotestsrc pattern=ball is-live=1 ! valve name=valve ! ") +
                          kThreaded + "appsink name=out max-buffers=2");
  const auto encoder = pipeline.element("encoder");
  const auto valve = pipeline.element("valve");
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  GstClockTime last_end = 0;
  for (int cycle = 0; cycle < kCycles; cycle++) {
    const auto [property, limit] = kLimits[random() % std::size(kLimits)];
    g_object_set(encoder.get(), property, static_cast<guint>(random() % limit), nullptr);
    if (cycle % 16 == 15) {
      g_object_set(valve.get(), "drop", TRUE, nullptr);
      g_usleep(random() % 30'000);
      g_object_set(valve.get(), "drop", FALSE, nullptr);
    }
    GstStructure* stats = nullptr;
    g_object_get(encoder.get(), "stats", &stats, nullptr);
    gst_structure_free(stats);

    const SamplePtr sample = pull(pipeline);
    const GstBuffer* picture = gst_sample_get_buffer(sample.get());
    ck_assert_uint_ge(picture->pts, last_end);
    ck_assert(!GST_BUFFER_FLAG_IS_SET(picture, GST_BUFFER_FLAG_CORRUPTED));
    last_end = picture->pts + picture->duration;
  }
}
END_TEST

START_TEST(memory_is_flat) {
  constexpr int kFrames = 100'000;
  constexpr int kWarmUp = 5'000;
  const Pipeline pipeline(
      "videotestsrc pattern=ball ! video/x-raw, format=I420, width=160, height=96 ! "
      "dct3denc bitrate=100 ! dct3dparse ! rtpdct3dpay ! rtpdct3ddepay ! dct3ddec ! "
      "appsink name=out max-buffers=2");
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  long warm = 0;
  for (int frame = 0; frame < kFrames; frame++) {
    pull(pipeline);
    warm = frame == kWarmUp ? resident_kilobytes() : warm;
  }
  const long last = resident_kilobytes();
  std::printf("resident memory: %ld kB after %d frames, %ld kB after %d\n", warm, kWarmUp, last,
              kFrames);
  ck_assert_int_lt(last - warm, 256);  // Less than the smallest allocation for each group.
}
END_TEST

/// The quick tests check this on a simulated clock. Here the machine's load counts too, so only the
/// quickest group is held to the figure.
START_TEST(live_frames_wait_as_long_as_reported) {
  const Pipeline pipeline(
      "videotestsrc is-live=1 ! video/x-raw, format=I420, width=320, height=180, framerate=30/1 ! "
      "dct3denc ! dct3ddec name=decoder ! appsink name=out");
  gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
  std::array<GstClockTime, 16> waits{};
  for (GstClockTime& longest : waits) {
    for (int frame = 0; frame < 8; frame++) {
      const GstClockTime captured = gst_sample_get_buffer(pull(pipeline).get())->pts;
      longest = std::max(longest, gst_element_get_current_running_time(pipeline.get()) - captured);
    }
  }
  const QueryPtr query(gst_query_new_latency());
  ck_assert(gst_element_query(pipeline.element("decoder").get(), query.get()));
  GstClockTime reported = 0;
  gst_query_parse_latency(query.get(), nullptr, &reported, nullptr);
  std::ranges::sort(waits);
  std::printf("latency: %.1f ms reported, source included; groups waited %.1f to %.1f ms\n",
              1e-6 * reported, 1e-6 * waits.front(), 1e-6 * waits.back());
  ck_assert_uint_le(waits.front(), reported);
  ck_assert_uint_gt(waits.back(), reported * 2 / 3);
}
END_TEST

int main() {
  return run_gst_suite("soak", {{a_pipeline_starts_and_stops_at_any_moment, 2},
                                {every_seek_shows_its_picture, std::size(kRoutes)},
                                {properties_change_under_a_stuttering_live_source},
                                {memory_is_flat, kMemoryRuns},
                                {live_frames_wait_as_long_as_reported}});
}
