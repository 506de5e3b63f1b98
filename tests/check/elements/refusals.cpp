// What downstream refuses reaches the bus, whichever thread or event closed the encoder's group.
#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

void refuse_buffers(const Harness& harness, GstFlowReturn flow) {
  const auto refuse = [](GstPad*, GstPadProbeInfo* info, gpointer result) {
    gst_buffer_unref(GST_PAD_PROBE_INFO_BUFFER(info));
    GST_PAD_PROBE_INFO_FLOW_RETURN(info) = static_cast<GstFlowReturn>(GPOINTER_TO_INT(result));
    return GST_PAD_PROBE_HANDLED;
  };
  gst_pad_add_probe(harness.get()->sinkpad, GST_PAD_PROBE_TYPE_BUFFER, refuse,
                    GINT_TO_POINTER(flow), nullptr);
}

void start_segment(const Harness& harness) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  harness.push_event(gst_event_new_segment(&segment));
}

using Closer = void (*)(const Harness&);
constexpr std::array<Closer, 5> kClosers = {
    start_segment,
    [](const Harness& harness) { harness.push_event(gst_event_new_gap(3 * kFrame, kFrame)); },
    [](const Harness& harness) { harness.set_input_caps(Video("YV12").caps); },
    [](const Harness& harness) {
      gst_pad_peer_query(harness.get()->srcpad, QueryPtr(gst_query_new_drain()).get());
    },
    [](const Harness& harness) { harness.push_event(gst_event_new_eos()); },
};
constexpr int kEnd = kClosers.size() - 1;

}  // namespace

START_TEST(a_failure_is_posted_at_once) {
  const Harness harness("dct3denc", Video().caps);
  refuse_buffers(harness, GST_FLOW_NOT_NEGOTIATED);
  harness.push_frames(Video(), 0, 3);
  kClosers[_i](harness);
  assert_mentions(harness.errors(), "not-negotiated");
}
END_TEST

START_TEST(a_failure_is_posted_when_a_live_source_has_stalled) {
  const Harness harness("dct3denc", Video().caps);
  refuse_buffers(harness, GST_FLOW_ERROR);
  harness.push_frames(Video(), 0, 3);
  ck_assert(gst_harness_crank_single_clock_wait(harness.get()));
  ck_assert(MessagePtr(gst_bus_timed_pop_filtered(harness.bus(), 60 * GST_SECOND,
                                                  GST_MESSAGE_ERROR)) != nullptr);
  ck_assert_int_eq(harness.push(Video().frame(3)), GST_FLOW_ERROR);
}
END_TEST

START_TEST(an_unlinked_pad_is_left_to_upstream) {
  const Harness harness("dct3denc", Video().caps);
  refuse_buffers(harness, GST_FLOW_NOT_LINKED);
  harness.push_frames(Video(), 0, 3);
  kClosers[_i](harness);
  ck_assert_int_eq(harness.push(Video().frame(4)), GST_FLOW_NOT_LINKED);
  harness.finish();
  ck_assert(harness.errors().empty());
}
END_TEST

START_TEST(an_unlinked_pad_is_an_error_if_upstream_never_learns_of_it) {
  const Harness harness("dct3denc", Video().caps);
  refuse_buffers(harness, GST_FLOW_NOT_LINKED);
  harness.push_frames(Video(), 0, 3);
  harness.finish();
  assert_mentions(harness.errors(), "not-linked");
}
END_TEST

START_TEST(the_end_of_one_segment_does_not_stop_the_next) {
  const Harness harness("dct3denc", Video().caps);
  refuse_buffers(harness, GST_FLOW_EOS);
  harness.push_frames(Video(), 0, 3);
  start_segment(harness);
  harness.push_frames(Video(), 0, 3);
  ck_assert(harness.errors().empty());
}
END_TEST

START_TEST(mp4mux_has_no_cause_to_refuse_caps_that_stop_saying_mono) {
  const TempFile file("clip.mp4");
  Pipeline writer("appsrc name=in ! dct3denc ! mp4mux ! filesink " + file.location());
  for (int i = 0; i < 2; i++) {
    Buffers frames;
    frames.push_back(Video().frame(i));
    writer.feed(Video().caps + (i == 0 ? ", multiview-mode=mono" : ""), frames, i == 1);
  }
  writer.play();
  ck_assert_uint_eq(Pipeline(mp4_player(file)).play().size(), 2);
}
END_TEST

START_TEST(a_full_disk_stops_a_recording) {
  Pipeline pipeline(
      "appsrc name=in ! dct3denc ! filesink buffer-mode=unbuffered location=/dev/full");
  pipeline.feed_frames(Video(), 3);
  assert_mentions({pipeline.play_to_error()}, "No space left");
}
END_TEST

int main() {
  return run_gst_suite("refusals", {{a_failure_is_posted_at_once, kClosers.size()},
                                    {a_failure_is_posted_when_a_live_source_has_stalled},
                                    {an_unlinked_pad_is_left_to_upstream, kEnd},
                                    {an_unlinked_pad_is_an_error_if_upstream_never_learns_of_it},
                                    {the_end_of_one_segment_does_not_stop_the_next},
                                    {mp4mux_has_no_cause_to_refuse_caps_that_stop_saying_mono},
                                    {a_full_disk_stops_a_recording}});
}
