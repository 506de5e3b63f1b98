// Tests playing bare files: finding their type, joining, cutting and damaging them.
#include <random>

#include "tests/check/stream/streams.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

/// Pulled through decodebin, and pushed.
constexpr int kModes = 2;

/// The name has no extension, so the content alone has to identify it.
struct Playback {
  Playback(const Data& data, int mode)
      : file("stream"),
        pipeline("filesrc " + file.location() + (mode ? " blocksize=4001 ! queue" : "") +
                 " ! decodebin ! appsink name=out") {
    file.write(data);
  }

  TempFile file;
  Pipeline pipeline;
};

START_TEST(playbin_opens_what_filesink_wrote) {
  const TempFile file("a.dct3d");
  Pipeline recorder("appsrc name=in ! dct3denc ! filesink " + file.location());
  recorder.feed_frames(Video(), 50);
  recorder.play();

  Pipeline player("playbin flags=video+native-video uri=file://" + file.path() +
                  " video-sink=\"appsink name=out sync=false wait-on-eos=false\"");
  player.pause();
  ck_assert_uint_eq(duration_of(player), 50 * kFrame);
  const QueryPtr query(gst_query_new_seeking(GST_FORMAT_TIME));
  gboolean seekable = FALSE;
  ck_assert(gst_element_query(player.get(), query.get()));
  gst_query_parse_seeking(query.get(), nullptr, &seekable, nullptr, nullptr);
  ck_assert(seekable);
  player.seek(21 * kFrame);
  assert_same_bytes(player.play(), slice(decode(encode(Video(), 50)), 21));
}
END_TEST

START_TEST(the_typefinder_knows_the_extension) {
  const ObjectPtr<GstPluginFeature> feature(
      gst_registry_find_feature(gst_registry_get(), "video/x-dct3d", GST_TYPE_TYPE_FIND_FACTORY));
  ck_assert_str_eq(gst_type_find_factory_get_extensions(GST_TYPE_FIND_FACTORY(feature.get()))[0],
                   "dct3d");
}
END_TEST

START_TEST(jitter_adds_no_time_and_seeks_agree_on_it) {
  const Video video("I420", 16, 16);
  const Harness encoder("dct3denc key-int-max=8", video.caps);
  std::minstd_rand random(1);
  for (int i = 0; i < 200; i++) {
    BufferPtr frame = video.frame(i);
    const bool steady = i == 0 || i == 199;
    frame->pts += GST_SECOND - (steady ? 0 : i % 8 == 0 ? 3 * kFrame : random() % 2 * kFrame);
    encoder.push(std::move(frame));
  }
  Playback playback(bare(encoder.finish()), _i);
  const Buffers straight = playback.pipeline.play();
  ck_assert_uint_eq(straight.size(), 200);
  ck_assert_uint_eq(duration_of(playback.pipeline), 200 * kFrame);
  playback.pipeline.seek(straight[100]->pts);
  const Buffers sought = playback.pipeline.play();
  for (size_t i = 1; i < 100; i++) {
    ck_assert_uint_eq(sought.at(sought.size() - i)->pts, straight[200 - i]->pts);
    ck_assert_uint_gt(straight[i]->pts, straight[i - 1]->pts);
  }
}
END_TEST

START_TEST(a_file_lasts_as_long_as_its_segments_play) {
  const double rate = std::array{1.0, 2.0, -0.5}.at(_i);
  const auto step = static_cast<GstClockTime>(kFrame / std::abs(rate));
  const Video video;
  const Harness encoder("dct3denc", video.caps);
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.rate = rate;
  for (const int first : {0, 15000}) {
    segment.start = first * kFrame;
    segment.stop = (first + 10) * kFrame;
    encoder.push_event(gst_event_new_segment(&segment));
    for (int i = 0; i < 10; i++) {
      encoder.push(video.frame(first + (rate > 0 ? i : 9 - i)));
    }
    segment.base += 10 * step;
  }
  Playback playback(bare(encoder.finish()), 0);
  assert_steady(playback.pipeline.play(), 0, step);
  ck_assert_uint_eq(duration_of(playback.pipeline), 20 * step);
}
END_TEST

START_TEST(joined_files_play_as_one) {
  const Buffers first = encode(Video(), 13);
  Buffers late = encode(Video("I420", 32, 80, "framerate=50/1"), 20);
  edit_headers(late, [](GroupHeader& header) {
    for (FrameInfo& frame : header.frames) {
      frame.time += 3600 * GST_SECOND;
    }
  });
  Buffers untimed = encode(Video("GRAY8", 16, 16, "framerate=10/1"), 9);
  edit_headers(untimed, [](GroupHeader& header) { header.frames = {}; });

  Playback playback(bare(first) + bare(late) + bare(untimed) + bare(first), _i);
  const Buffers frames = playback.pipeline.play();
  assert_same_bytes(frames, decode(first) + decode(late) + decode(untimed) + decode(first));
  assert_steady(slice(frames, 0, 13));
  assert_steady(slice(frames, 13, 33), 520 * GST_MSECOND, 20 * GST_MSECOND);
  assert_steady(slice(frames, 33, 42), 920 * GST_MSECOND, 100 * GST_MSECOND);
  assert_steady(slice(frames, 42), 1820 * GST_MSECOND);
  ck_assert_uint_eq(duration_of(playback.pipeline), 2340 * GST_MSECOND);
  ck_assert(playback.pipeline.warnings().empty());
}
END_TEST

START_TEST(files_of_both_versions_join) {
  const Buffers old = Pipeline("filesrc location=\"" GOLDEN_FOLDER
                               "/lodct.v1.dct3d\" ! dct3dparse ! appsink name=out")
                          .play();
  const Buffers current = encode(Video(), 13);
  Playback playback(bare(old) + bare(current) + bare(old), _i);
  assert_same_bytes(playback.pipeline.play(), decode(old) + decode(current) + decode(old));
  ck_assert(playback.pipeline.warnings().empty());
}
END_TEST

START_TEST(a_cut_recording_plays_to_its_last_whole_group) {
  const Buffers stream = encode(Video(), 24);
  const Buffers pictures = decode(stream);
  const size_t third = offset_of(stream, 16);
  for (const size_t cut : {third - 6, third + 2, third + 30, offset_of(stream, 17) - 1}) {
    Playback playback(part(bare(stream), 0, cut), _i);
    assert_same_bytes(playback.pipeline.play(), slice(pictures, 0, 16));
    ck_assert_uint_eq(duration_of(playback.pipeline), 16 * kFrame);
    assert_mentions(playback.pipeline.warnings(), "at byte");
  }
}
END_TEST

START_TEST(a_file_without_its_start_plays_from_the_first_key_group) {
  const Buffers stream = encode(Video(), 40, "key-int-max=16");
  Playback playback(part(bare(stream), 100), _i);
  assert_same_bytes(playback.pipeline.play(), slice(decode(stream), 16));
  assert_mentions(playback.pipeline.warnings(), "at byte 0");
}
END_TEST

START_TEST(pictures_are_exact_after_missing_bytes) {
  const Buffers stream = encode(Video(), 24, "key-int-max=8 quantizer=10");
  const Data data = bare(stream);
  const size_t hole = offset_of(stream, 8) + 100;
  Playback playback(part(data, 0, hole) + part(data, hole + 200), _i);
  const Buffers frames = playback.pipeline.play();
  assert_steady(frames);
  assert_same_bytes(slice(frames, 16), slice(decode(stream), 16));
  assert_mentions(playback.pipeline.warnings(), "group 1 is 172 bytes short");
}
END_TEST

START_TEST(an_unknown_version_is_refused_by_name) {
  for (const size_t frame : {0, 8}) {
    Buffers stream = encode(Video(), 16);
    set_header_byte(stream[frame], kMagic.size(), 9);
    Playback playback(bare(stream), _i);
    assert_mentions({playback.pipeline.play_to_error()}, "unknown format version (9)");
  }
}
END_TEST

START_TEST(a_file_with_nothing_to_play_says_why) {
  const std::pair<Data, const char*> cases[] = {
      {noise(20'000), "not a dct3d stream"},
      {{}, "empty"},
      {part(bare(encode(Video(), 8)), 0, 150), "no whole group"},
  };
  const TempFile file("a.dct3d");
  file.write(cases[_i].first);
  Pipeline pipeline("filesrc " + file.location() + " ! dct3dparse ! dct3ddec ! fakesink");
  assert_mentions({pipeline.play_to_error()}, cases[_i].second);
}
END_TEST

START_TEST(a_pipeline_can_be_used_again) {
  const TempFile file("a.dct3d");
  Pipeline pipeline("filesrc " + file.location() + (_i ? " ! queue" : "") +
                    " ! dct3dparse ! appsink name=out");
  for (const int frames : {5, 20, 33}) {
    const Buffers stream = encode(Video("I420", 16 + frames, 16), frames);
    file.write(bare(stream));
    assert_same_bytes(pipeline.play(), stream);
    ck_assert_uint_eq(duration_of(pipeline), frames * kFrame);
    gst_element_set_state(pipeline.get(), GST_STATE_READY);
  }
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("files", {{playbin_opens_what_filesink_wrote},
                                 {the_typefinder_knows_the_extension},
                                 {jitter_adds_no_time_and_seeks_agree_on_it, kModes},
                                 {a_file_lasts_as_long_as_its_segments_play, 3},
                                 {joined_files_play_as_one, kModes},
                                 {files_of_both_versions_join, kModes},
                                 {a_cut_recording_plays_to_its_last_whole_group, kModes},
                                 {a_file_without_its_start_plays_from_the_first_key_group, kModes},
                                 {pictures_are_exact_after_missing_bytes, kModes},
                                 {an_unknown_version_is_refused_by_name, kModes},
                                 {a_file_with_nothing_to_play_says_why, 3},
                                 {a_pipeline_can_be_used_again, kModes}});
}
