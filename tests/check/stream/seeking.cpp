// Tests that every kind of seek, in every kind of file, gives the pictures of straight playback.
#include <algorithm>
#include <random>

#include "tests/check/stream/streams.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

/// A pushed file cannot play backwards or in segments, so those come last.
enum Carrier { kBare, kJoined, kRefreshed, kMp4, kPushed, kPushedRefreshed, kCarriers };

constexpr size_t kFrames = 70;
constexpr size_t kKeyInterval = 20;

/// Groups of 8, 8 and 4 frames between key frames. The joined file changes size at frame 40.
/// The refreshed ones have rounds in place of those key frames.
struct Player {
  explicit Player(int carrier)
      : file("video"),
        pipeline(carrier >= kPushed ? "filesrc blocksize=500 " + file.location() +
                                          " ! queue max-size-buffers=2 ! dct3dparse ! dct3ddec"
                                          " ! appsink name=out"
                                    : playback_of(file)) {
    const std::string keys =
        "key-int-max=" + std::to_string(kKeyInterval) +
        (carrier == kRefreshed || carrier == kPushedRefreshed ? " intra-refresh=true group-size=2"
                                                              : "");
    const Buffers stream = carrier == kJoined
                               ? encode(Video(), 40, keys) + encode(Video("I420", 32, 32), 30, keys)
                               : encode(Video(), kFrames, keys);
    pictures = decode(stream);
    for (size_t frame = 0; frame < kFrames; frame++) {
      key_before.push_back(is_key(stream[frame]) ? frame : key_before.back());
    }
    if (carrier == kMp4) {
      mux(stream, "mp4mux", file);
    } else {
      file.write(bare(stream));
    }
  }

  /// Plays, and expects these frames at their own times.
  void expect(size_t from, size_t to, bool backwards = false) {
    Buffers frames = pipeline.play();
    if (backwards) {
      std::ranges::reverse(frames);
    }
    assert_same_bytes(frames, slice(pictures, from, to));
    assert_steady(frames, from * kFrame);
    ck_assert_msg(pipeline.warnings().empty(), "%s", pipeline.warnings()[0].c_str());
  }

  bool send_seek(int flags, size_t from, size_t to, double rate = 1) const {
    return gst_element_seek(pipeline.get(), rate, GST_FORMAT_TIME, static_cast<GstSeekFlags>(flags),
                            GST_SEEK_TYPE_SET, from * kFrame, GST_SEEK_TYPE_SET, to * kFrame);
  }

  /// A segment's last frames may still be on their way when its end is announced.
  void wait_for_segment_done() const {
    gst_element_set_state(pipeline.get(), GST_STATE_PLAYING);
    const ObjectPtr<GstBus> bus(gst_element_get_bus(pipeline.get()));
    ck_assert(MessagePtr(
        gst_bus_timed_pop_filtered(bus.get(), 60 * GST_SECOND, GST_MESSAGE_SEGMENT_DONE)));
  }

  TempFile file;
  Pipeline pipeline;
  Buffers pictures;
  std::vector<size_t> key_before;  ///< For each frame.
};

START_TEST(accurate_seeks_start_at_their_frame) {
  Player player(_i);
  for (const size_t frame : {61, 0, 1, 19, 20, 39, 40, 47, 48, 69}) {
    player.pipeline.seek(frame * kFrame);
    player.expect(frame, kFrames);
  }
}
END_TEST

START_TEST(a_seek_inside_a_frame_shows_that_frame) {
  Player player(_i);
  player.pipeline.seek(39 * kFrame + kFrame / 2, GST_SEEK_FLAG_NONE);
  assert_same_bytes(player.pipeline.play(), slice(player.pictures, 39));
}
END_TEST

START_TEST(a_stop_ends_playback_at_any_rate) {
  Player player(_i);
  for (const double rate : {1.0, 4.0, 0.5}) {
    player.pipeline.seek(27 * kFrame, GST_SEEK_FLAG_ACCURATE, rate, 43 * kFrame);
    player.expect(27, 43);
  }
}
END_TEST

START_TEST(key_unit_seeks_go_to_a_key_frame) {
  Player player(_i);
  for (const size_t frame : {59, 5, 20, 69}) {
    player.pipeline.seek(frame * kFrame, GST_SEEK_FLAG_KEY_UNIT);
    player.expect(player.key_before[frame], kFrames);
  }
}
END_TEST

START_TEST(key_unit_seeks_snap_as_asked) {
  Player player(_i);
  const std::tuple<GstSeekFlags, size_t, size_t> cases[] = {
      {GST_SEEK_FLAG_SNAP_BEFORE, 39, 20},  {GST_SEEK_FLAG_SNAP_AFTER, 21, 40},
      {GST_SEEK_FLAG_SNAP_AFTER, 20, 20},   {GST_SEEK_FLAG_SNAP_AFTER, 65, 60},
      {GST_SEEK_FLAG_SNAP_NEAREST, 29, 20}, {GST_SEEK_FLAG_SNAP_NEAREST, 31, 40},
  };
  for (const auto& [snap, frame, key] : cases) {
    player.pipeline.seek(frame * kFrame, GST_SEEK_FLAG_KEY_UNIT | snap);
    player.expect(key, kFrames);
  }
}
END_TEST

START_TEST(reverse_play_shows_every_frame) {
  Player player(_i);
  player.pipeline.seek(0, GST_SEEK_FLAG_ACCURATE, -1);
  player.expect(0, kFrames, true);
  for (const auto& [from, to] : {std::pair{0, 70}, {13, 51}, {20, 40}, {41, 43}}) {
    player.pipeline.seek(from * kFrame, GST_SEEK_FLAG_ACCURATE, -2, to * kFrame);
    player.expect(from, to, true);
  }
  player.pipeline.seek(3 * kFrame);
  player.expect(3, kFrames);
}
END_TEST

START_TEST(reverse_play_takes_groups_of_megabytes) {
  const TempFile file("a.dct3d");
  Pipeline recorder(
      "videotestsrc pattern=snow num-buffers=16 ! video/x-raw,format=GRAY8,width=512,height=384"
      " ! dct3denc quantizer=0 key-int-max=8 ! filesink " +
      file.location());
  recorder.play();
  ck_assert_uint_gt(file.read().size(), 2 << 20);
  Pipeline player(playback_of(file));
  Buffers forwards = player.play();
  ck_assert_uint_eq(forwards.size(), 16);
  std::ranges::reverse(forwards);
  player.seek(0, GST_SEEK_FLAG_ACCURATE, -1);
  assert_same_bytes(player.play(), forwards);
}
END_TEST

START_TEST(segments_follow_each_other_without_a_gap) {
  Player player(_i);
  player.pipeline.seek(5 * kFrame, GST_SEEK_FLAG_ACCURATE | GST_SEEK_FLAG_SEGMENT, 1, 23 * kFrame);
  player.wait_for_segment_done();
  ck_assert(player.send_seek(GST_SEEK_FLAG_ACCURATE | GST_SEEK_FLAG_SEGMENT, 50, 70));
  player.wait_for_segment_done();
  ck_assert(player.send_seek(GST_SEEK_FLAG_ACCURATE, 10, 12));
  const Buffers& pictures = player.pictures;
  assert_same_bytes(player.pipeline.play(),
                    slice(pictures, 5, 23) + slice(pictures, 50, 70) + slice(pictures, 10, 12));
  // qtdemux counts to the start of a segment's last frame, not to its end.
  ck_assert(_i == kMp4 || segment_of(player.pipeline).base == (18 + 20) * kFrame);
}
END_TEST

/// With intra refresh no group stands alone, so all are played.
START_TEST(trick_mode_shows_the_key_frames) {
  Player player(_i);
  player.pipeline.seek(0, GST_SEEK_FLAG_TRICKMODE | GST_SEEK_FLAG_TRICKMODE_KEY_UNITS, 8);
  Buffers keys;
  for (size_t frame = 0; frame < kFrames; frame += _i == kRefreshed ? 1 : kKeyInterval) {
    keys.push_back(share(player.pictures[frame]));
  }
  assert_same_bytes(player.pipeline.play(), keys);
}
END_TEST

START_TEST(a_seek_past_the_end_ends_the_stream) {
  Player player(_i);
  player.pipeline.seek(1000 * kFrame);
  // The decoder's clipping may leave the last frame, with no duration.
  ck_assert_uint_le(player.pipeline.play().size(), 1);
  player.pipeline.seek(68 * kFrame);
  player.expect(68, kFrames);
}
END_TEST

START_TEST(a_seek_can_count_from_the_end) {
  Player player(kBare);
  player.pipeline.pause();
  ck_assert(gst_element_seek(player.pipeline.get(), 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                             GST_SEEK_TYPE_END, -9 * kFrame, GST_SEEK_TYPE_END, -2 * kFrame));
  player.expect(61, 68);
}
END_TEST

START_TEST(impossible_seeks_are_refused) {
  Player player(_i ? kPushed : kBare);
  player.pipeline.seek(10 * kFrame, GST_SEEK_FLAG_ACCURATE, 1, 30 * kFrame);
  player.pipeline.pause();
  GstElement* pipeline = player.pipeline.get();
  ck_assert(!gst_element_seek_simple(pipeline, GST_FORMAT_PERCENT, GST_SEEK_FLAG_FLUSH, 100));
  ck_assert(!gst_element_seek(pipeline, 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                              40 * kFrame, GST_SEEK_TYPE_NONE, 0));
  ck_assert(!_i || !player.send_seek(GST_SEEK_FLAG_FLUSH, 0, 50, -1));
  player.expect(10, 30);
}
END_TEST

START_TEST(a_burst_of_seeks_ends_at_the_last) {
  Player player(_i);
  player.pipeline.pause();
  std::mt19937 random(_i);
  for (int i = 0; i < 250; i++) {
    const double rate = _i < kPushed && random() % 3 == 0 ? -1 : 1;
    ck_assert(player.send_seek(GST_SEEK_FLAG_FLUSH, random() % 35, 35 + random() % 35, rate));
  }
  player.pipeline.seek(33 * kFrame);
  player.expect(33, kFrames);
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("seeking", {{accurate_seeks_start_at_their_frame, kCarriers},
                                   {a_seek_inside_a_frame_shows_that_frame, kCarriers},
                                   {a_stop_ends_playback_at_any_rate, kCarriers},
                                   {key_unit_seeks_go_to_a_key_frame, kCarriers},
                                   {key_unit_seeks_snap_as_asked, kRefreshed},
                                   {reverse_play_shows_every_frame, kPushed},
                                   {reverse_play_takes_groups_of_megabytes},
                                   {segments_follow_each_other_without_a_gap, kPushed},
                                   {trick_mode_shows_the_key_frames, kPushed},
                                   {a_seek_past_the_end_ends_the_stream, kCarriers},
                                   {a_seek_can_count_from_the_end},
                                   {impossible_seeks_are_refused, 2},
                                   {a_burst_of_seeks_ends_at_the_last, kCarriers}});
}
