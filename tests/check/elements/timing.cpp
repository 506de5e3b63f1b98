// Timestamps, events, seeks, latency and QoS through dct3denc and dct3ddec.
#include <algorithm>

#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

/// Notes what leaves a harness: a dot for a buffer, and the names of the events that have a place.
struct Log {
  explicit Log(const Harness& harness) {
    gst_pad_add_probe(harness.get()->sinkpad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, note, &text,
                      nullptr);
  }

  static GstPadProbeReturn note(GstPad*, GstPadProbeInfo* info, gpointer text) {
    *static_cast<std::string*>(text) +=
        GST_IS_BUFFER(info->data)
            ? "."
            : "<" + std::string(GST_EVENT_TYPE_NAME(GST_PAD_PROBE_INFO_EVENT(info))) + ">";
    return GST_PAD_PROBE_OK;
  }

  std::string text;
};

GstEvent* new_segment(GstClockTime start, GstClockTime stop = GST_CLOCK_TIME_NONE) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.start = segment.time = start;
  segment.stop = stop;
  return gst_event_new_segment(&segment);
}

GstClockTime latency_of(const Harness& harness) { return gst_harness_query_latency(harness.get()); }

void report_lateness(const Harness& harness, GstClockTime until) {
  gst_harness_push_upstream_event(harness.get(),
                                  gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 2, 0, until));
}

/// A recording with key frames at 0, 16, 32 and 48, and the pictures of straight playback.
struct Recording {
  Recording() {
    write_mp4(file, video, 53, "key-int-max=16");
    straight = Pipeline(mp4_player(file)).play();
    ck_assert_uint_eq(straight.size(), 53);
  }

  void assert_shows(const Buffers& pictures, int first, int count, int step = 1) const {
    ck_assert_int_eq(pictures.size(), count);
    for (int i = 0; i < count; i++) {
      const BufferPtr& expected = straight[first + i * step];
      ck_assert_uint_eq(pictures[i]->pts, expected->pts);
      ck_assert(same_picture(video, pictures[i].get(), expected.get()));
    }
  }

  Video video;
  TempFile file{"clip.mp4"};
  Buffers straight;
};

}  // namespace

START_TEST(uneven_timestamps_are_kept) {
  const Video video("I420", 32, 16, "framerate=0/1");
  const TempFile file("clip.mp4");
  Buffers frames;
  for (int i = 0; i < 12; i++) {
    frames.push_back(video.frame(i));
    frames[i]->pts = GST_MSECOND * 10 * i * i;
    frames[i]->duration = GST_CLOCK_TIME_NONE;
  }
  Pipeline writer("appsrc name=in ! dct3denc ! mp4mux ! filesink " + file.location());
  writer.feed(video.caps, frames);
  writer.play();
  const Buffers pictures = Pipeline(mp4_player(file)).play();
  ck_assert_uint_eq(pictures.size(), 12);
  for (int i = 0; i < 12; i++) {
    ck_assert_uint_eq(pictures[i]->pts, frames[i]->pts);
  }
}
END_TEST

START_TEST(the_encoder_fills_in_missing_timestamps) {
  const Video video;
  const Harness harness("dct3denc", video.caps);
  for (int i = 0; i < 19; i++) {
    BufferPtr frame = video.frame(i);
    frame->pts = _i == 1 && i % 5 == 1 ? frame->pts : GST_CLOCK_TIME_NONE;
    frame->duration = _i == 2 ? frame->duration : GST_CLOCK_TIME_NONE;
    ck_assert_int_eq(harness.push(std::move(frame)), GST_FLOW_OK);
  }
  const Buffers stream = harness.finish();
  ck_assert_uint_eq(stream.size(), 19);
  for (size_t i = 0; i < stream.size(); i++) {
    ck_assert_uint_eq(stream[i]->pts, i * kFrame);
    ck_assert_uint_eq(stream[i]->dts, i * kFrame);
    ck_assert_uint_eq(stream[i]->duration, kFrame);
  }
}
END_TEST

START_TEST(the_decoder_fills_in_missing_timestamps) {
  const Video video("I420", 32, 16, "framerate=0/1");
  const auto time = [](int i) { return GST_MSECOND * i * i; };
  const Harness encoder("dct3denc", video.caps);
  for (int i = 0; i < 11; i++) {
    BufferPtr frame = video.frame(i);
    frame->pts = time(i);
    frame->duration = time(i + 1) - time(i);
    encoder.push(std::move(frame));
  }
  const Buffers stream = encoder.finish();
  for (const BufferPtr& buffer : stream) {
    buffer->pts = buffer->duration = GST_CLOCK_TIME_NONE;
    buffer->dts = _i ? buffer->dts + GST_SECOND : GST_CLOCK_TIME_NONE;
  }
  const Buffers pictures = decode(stream);
  ck_assert_uint_eq(pictures.size(), 11);
  for (int i = 0; i < 11; i++) {
    ck_assert_uint_eq(pictures[i]->pts, time(i) + _i * GST_SECOND);
    ck_assert_uint_eq(pictures[i]->duration, time(i + 1) - time(i));
  }
}
END_TEST

START_TEST(events_keep_their_place_among_the_frames) {
  const Video video;
  const Harness harness(kRoundTrip, video.caps);
  harness.push_frames(video, 0, 8);
  const Log log(harness);
  harness.push_frames(video, 8, 3);
  harness.push_event(
      gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty("cue")));
  harness.push_frames(video, 11, 2);
  harness.push_event(gst_event_new_gap(13 * kFrame, kFrame));
  ck_assert_str_eq(log.text.c_str(), "...<custom-downstream>..<gap>");
  harness.push_frames(video, 14, 1);
  harness.push_event(gst_event_new_segment_done(GST_FORMAT_TIME, 15 * kFrame));
  ck_assert_str_eq(log.text.c_str(), "...<custom-downstream>..<gap>.<segment-done>");
}
END_TEST

START_TEST(a_gap_before_any_frame_gets_through) {
  const Video video;
  const Harness harness(kRoundTrip);
  const Log log(harness);
  harness.set_input_caps(video.caps);
  harness.push_event(gst_event_new_gap(0, 5 * kFrame));
  ck_assert_msg(log.text.ends_with("<caps><segment><gap>"), "%s", log.text.c_str());
  harness.push_frames(video, 5, 9);
  assert_faithful(video, harness.finish(), 9, 5);
}
END_TEST

START_TEST(a_new_segment_starts_with_a_key_frame) {
  const Video video;
  const Harness harness("dct3denc", video.caps);
  harness.push_frames(video, 0, 11);
  harness.push_event(new_segment(2 * kFrame, 7 * kFrame));
  ck_assert_uint_eq(gst_harness_buffers_in_queue(harness.get()), 11);
  harness.push_frames(video, 0, 9);
  const Buffers stream = harness.finish();
  assert_keys(stream, "0 11");
  ck_assert_uint_eq(stream.size(), 16);
  ck_assert_uint_eq(stream[11]->pts, 2 * kFrame);
}
END_TEST

START_TEST(a_drain_query_ends_the_group) {
  const Video video;
  const Harness harness(kRoundTrip, video.caps);
  harness.push_frames(video, 0, 3);
  gst_pad_peer_query(harness.get()->srcpad, QueryPtr(gst_query_new_drain()).get());
  assert_faithful(video, harness.pull(), 3);
}
END_TEST

START_TEST(a_flush_discards_the_waiting_frames) {
  const Video video;
  const Harness harness(kRoundTrip, video.caps);
  harness.push_frames(video, 0, 13);
  assert_faithful(video, harness.pull(), 8);
  harness.flush();
  harness.push_frames(video, 2, 10);
  assert_faithful(video, harness.finish(), 10, 2);
  ck_assert(harness.warnings().empty());
}
END_TEST

START_TEST(the_decoder_waits_for_a_key_frame) {
  const Video video;
  Buffers stream = encode(video, 24, "quantizer=10 key-int-max=16");
  const Harness harness("dct3ddec", DCT3D_CAPS);
  if (_i) {
    harness.push(share(stream[0]));
    harness.flush();
    harness.pull();
  }
  stream.erase(stream.begin());
  harness.push_all(stream);
  assert_faithful(video, harness.finish(), 8, 16);
  ck_assert(harness.warnings().empty());
}
END_TEST

START_TEST(accurate_seeks_show_the_pictures_of_straight_playback) {
  const Recording recording;
  Pipeline player(mp4_player(recording.file));
  for (const int first : {21, 0, 52, 16, 15, 8, 47}) {
    player.seek(first * kFrame);
    recording.assert_shows(player.play(), first, 53 - first);
  }
  ck_assert(player.warnings().empty());
}
END_TEST

START_TEST(a_key_unit_seek_starts_at_a_key_frame) {
  const Recording recording;
  Pipeline player(mp4_player(recording.file));
  player.seek(27 * kFrame, GST_SEEK_FLAG_KEY_UNIT | GST_SEEK_FLAG_SNAP_BEFORE);
  recording.assert_shows(player.play(), 16, 37);
}
END_TEST

START_TEST(trick_mode_shows_the_key_frames) {
  const Recording recording;
  Pipeline player(mp4_player(recording.file));
  player.seek(0, GST_SEEK_FLAG_TRICKMODE | GST_SEEK_FLAG_TRICKMODE_KEY_UNITS, 4);
  recording.assert_shows(player.play(), 0, 4, 16);
  ck_assert(player.warnings().empty());
}
END_TEST

START_TEST(reverse_playback_shows_every_picture) {
  const Recording recording;
  Pipeline player(mp4_player(recording.file));
  player.seek(0, GST_SEEK_FLAG_ACCURATE, -1, 53 * kFrame);
  recording.assert_shows(player.play(), 52, 53, -1);
  player.seek(11 * kFrame, GST_SEEK_FLAG_ACCURATE, -1, 43 * kFrame);
  recording.assert_shows(player.play(), 42, 32, -1);
  ck_assert(player.warnings().empty());
}
END_TEST

START_TEST(segment_seeks_loop_through_the_encoder) {
  const Recording recording;
  // The demuxer announces the end of a segment, so it is still on its way when play() returns.
  Pipeline looper("filesrc " + recording.file.location() + " ! qtdemux ! dct3ddec ! " + kRoundTrip +
                  " ! appsink name=out");
  looper.seek(5 * kFrame, GST_SEEK_FLAG_ACCURATE | GST_SEEK_FLAG_SEGMENT, 1, 18 * kFrame);
  Buffers pictures = looper.play();
  ck_assert(gst_element_seek(looper.get(), 1, GST_FORMAT_TIME, GST_SEEK_FLAG_ACCURATE,
                             GST_SEEK_TYPE_SET, 5 * kFrame, GST_SEEK_TYPE_SET, 18 * kFrame));
  std::ranges::move(looper.play(), std::back_inserter(pictures));
  ck_assert_uint_eq(pictures.size(), 26);
  for (size_t i = 0; i < pictures.size(); i++) {
    const BufferPtr& expected = recording.straight[5 + i % 13];
    ck_assert_uint_eq(pictures[i]->pts, expected->pts);
    ck_assert_double_gt(psnr(recording.video, pictures[i].get(), expected.get()), kFaithful);
  }
}
END_TEST

START_TEST(force_key_unit_makes_that_very_frame_a_key_frame) {
  const Video video;
  const Harness harness("dct3denc quantizer=10", video.caps);
  const Log log(harness);
  gst_harness_push_upstream_event(
      harness.get(), gst_video_event_new_upstream_force_key_unit(21 * kFrame, TRUE, 1));
  harness.push_frames(video, 0, 3);
  harness.push_event(gst_video_event_new_downstream_force_key_unit(
      GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE, FALSE, 2));
  harness.push_frames(video, 3, 22);
  Buffers stream = harness.finish();
  assert_keys(stream, "0 3 21");
  ck_assert_msg(log.text.ends_with("<custom-downstream>....<eos>"), "%s", log.text.c_str());
  stream.erase(stream.begin(), stream.begin() + 21);
  assert_faithful(video, decode(stream), 4, 21);
}
END_TEST

START_TEST(the_latency_follows_the_frame_rate_and_the_key_interval) {
  const Harness harness("dct3denc ! dct3ddec", Video("I420", 16, 16, "framerate=50/1").caps);
  ck_assert_uint_eq(latency_of(harness), 160 * GST_MSECOND);
  const Video video("I420", 16, 16, "framerate=0/1");
  harness.set_input_caps(video.caps);
  ck_assert_uint_eq(latency_of(harness), 8 * kFrame);
  harness.set("dct3denc", "key-int-max", "2");
  gst_bus_set_flushing(harness.bus(), TRUE);
  gst_bus_set_flushing(harness.bus(), FALSE);
  harness.push_frames(video, 0, 2);
  ck_assert(MessagePtr(gst_bus_pop_filtered(harness.bus(), GST_MESSAGE_LATENCY)) != nullptr);
  ck_assert_uint_eq(latency_of(harness), 2 * kFrame);
  ck_assert_uint_eq(harness.pull().size(), 2);
}
END_TEST

START_TEST(the_latency_agrees_with_the_longest_wait_on_a_live_source) {
  const Harness harness("dct3denc key-int-max=" + std::to_string(_i ? 3 : 64) + " ! dct3ddec");
  gst_harness_add_src_parse(harness.get(),
                            "videotestsrc is-live=true ! video/x-raw, width=16, "
                            "height=16, framerate=25/1, format=I420 ! identity",
                            TRUE);
  GstClockTime longest = 0;
  for (int i = 0; i < 24; i++) {
    ck_assert_int_eq(gst_harness_push_from_src(harness.get()), GST_FLOW_OK);
    const ObjectPtr<GstTestClock> clock(gst_harness_get_testclock(harness.get()->src_harness));
    for (const BufferPtr& picture : harness.pull()) {
      longest = std::max(longest, gst_clock_get_time(GST_CLOCK(clock.get())) - picture->pts);
    }
  }
  // The work takes no time on this clock, so the frame that is allowed for it is left over.
  ck_assert_uint_eq(longest + kFrame, latency_of(harness));
}
END_TEST

START_TEST(the_latency_holds_when_a_live_source_stops) {
  const Video video("I420", 16, 16, "framerate=0/1");
  const Harness harness(kRoundTrip, video.caps);
  const ObjectPtr<GstTestClock> clock(gst_harness_get_testclock(harness.get()));
  for (int first = 0; first < 9; first += 3) {
    const GstClockTime start = gst_clock_get_time(GST_CLOCK(clock.get()));
    harness.push_frames(video, first, 3);
    ck_assert(harness.pull().empty());
    ck_assert(gst_harness_crank_single_clock_wait(harness.get()));
    ck_assert_uint_le(gst_clock_get_time(GST_CLOCK(clock.get())) - start, latency_of(harness));
    Buffers pictures;
    while (pictures.size() < 3) {
      pictures.emplace_back(gst_harness_pull(harness.get()));
    }
    assert_faithful(video, pictures, 3, first);
  }
}
END_TEST

START_TEST(the_encoder_drops_late_frames_if_asked) {
  const Video video;
  const Harness harness(std::string("dct3denc quantizer=10 qos=") + (_i ? "true" : "false"),
                        video.caps);
  harness.push_frames(video, 0, 3);
  report_lateness(harness, 6 * kFrame);
  harness.push_frames(video, 3, 12);
  const Buffers pictures = decode(harness.finish());
  const int dropped = 3 * _i;
  assert_faithful(video, std::span(pictures).first(3), 3);
  assert_faithful(video, std::span(pictures).subspan(3), 12 - dropped, 3 + dropped);
  ck_assert_int_eq(MessagePtr(gst_bus_pop_filtered(harness.bus(), GST_MESSAGE_QOS)) != nullptr, _i);
}
END_TEST

START_TEST(the_decoder_drops_late_frames_without_harm_to_the_rest) {
  const Video video;
  Buffers stream = encode(video, 24);
  const Buffers expected = decode(stream);
  const Harness harness("dct3ddec", DCT3D_CAPS);
  harness.push(std::move(stream[0]));
  stream.erase(stream.begin());
  harness.pull();
  report_lateness(harness, 11 * kFrame);
  harness.push_all(stream);
  // GStreamer 1.22 drops the frame that ends at that time, and 1.26 keeps it.
  const Buffers pictures = harness.finish();
  assert_same(video, pictures, std::span(expected).subspan(pictures.size() == 14 ? 10 : 11));
  ck_assert(MessagePtr(gst_bus_pop_filtered(harness.bus(), GST_MESSAGE_QOS)) != nullptr);
  ck_assert(harness.warnings().empty());
}
END_TEST

START_TEST(a_pipeline_runs_again_after_a_stop) {
  Pipeline pipeline("videotestsrc num-buffers=11 pattern=ball ! dct3denc ! appsink name=out");
  const Buffers first = pipeline.play();
  gst_element_set_state(pipeline.get(), GST_STATE_READY);
  const Buffers second = pipeline.play();
  ck_assert_uint_eq(second.size(), 11);
  ck_assert(bytes_of(first[0].get()) == bytes_of(second[0].get()));
}
END_TEST

int main() {
  return run_gst_suite("timing", {{uneven_timestamps_are_kept},
                                  {the_encoder_fills_in_missing_timestamps, 3},
                                  {the_decoder_fills_in_missing_timestamps, 2},
                                  {events_keep_their_place_among_the_frames},
                                  {a_gap_before_any_frame_gets_through},
                                  {a_new_segment_starts_with_a_key_frame},
                                  {a_drain_query_ends_the_group},
                                  {a_flush_discards_the_waiting_frames},
                                  {the_decoder_waits_for_a_key_frame, 2},
                                  {accurate_seeks_show_the_pictures_of_straight_playback},
                                  {a_key_unit_seek_starts_at_a_key_frame},
                                  {trick_mode_shows_the_key_frames},
                                  {reverse_playback_shows_every_picture},
                                  {segment_seeks_loop_through_the_encoder},
                                  {force_key_unit_makes_that_very_frame_a_key_frame},
                                  {the_latency_follows_the_frame_rate_and_the_key_interval},
                                  {the_latency_agrees_with_the_longest_wait_on_a_live_source, 2},
                                  {the_latency_holds_when_a_live_source_stops},
                                  {the_encoder_drops_late_frames_if_asked, 2},
                                  {the_decoder_drops_late_frames_without_harm_to_the_rest},
                                  {a_pipeline_runs_again_after_a_stop}});
}
