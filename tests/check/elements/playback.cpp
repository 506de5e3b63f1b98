// dct3ddec decodes the next group while a sink shows the last, and nothing else changes for that.
#include <atomic>
#include <thread>

#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

void drain(const Harness& harness) {
  gst_pad_peer_query(harness.get()->srcpad, QueryPtr(gst_query_new_drain()).get());
}

/// A decoder whose sink takes a frame's time on the harness's clock for each buffer.
struct Player {
  Player() {
    gst_pad_add_probe(harness.get()->sinkpad,
                      static_cast<GstPadProbeType>(GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM |
                                                   GST_PAD_PROBE_TYPE_EVENT_FLUSH),
                      show, this, nullptr);
  }
  ~Player() {
    resume();
    drain(harness);
  }

  void resume() {
    paused_at = SIZE_MAX;
    paused_at.notify_all();
  }

  static GstPadProbeReturn show(GstPad*, GstPadProbeInfo* info, gpointer data) {
    Player& self = *static_cast<Player*>(data);
    if (!GST_IS_BUFFER(info->data)) {
      GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
      if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_START) {
        self.resume();
      } else if (self.shown > 0) {
        self.events += std::to_string(self.shown) + " " + GST_EVENT_TYPE_NAME(event) + ", ";
      }
      return GST_PAD_PROBE_OK;
    }
    self.paused_at.wait(self.shown);
    self.hops += std::this_thread::get_id() != self.upstream;
    gst_test_clock_advance_time(self.clock.get(), self.frame_time);
    if (self.shown++ < self.refuses_from) {
      return GST_PAD_PROBE_OK;
    }
    gst_buffer_unref(GST_PAD_PROBE_INFO_BUFFER(info));
    GST_PAD_PROBE_INFO_FLOW_RETURN(info) = self.refusal;
    return GST_PAD_PROBE_HANDLED;
  }

  GstClockTimeDiff frame_time = kFrame;
  std::atomic<size_t> paused_at = SIZE_MAX;
  size_t refuses_from = SIZE_MAX;
  GstFlowReturn refusal = GST_FLOW_NOT_NEGOTIATED;

  size_t shown = 0;
  size_t hops = 0;  ///< Buffers that came in another thread than upstream's.
  std::string events;

  std::thread::id upstream = std::this_thread::get_id();
  Harness harness{"dct3ddec threads=1", DCT3D_CAPS};
  ObjectPtr<GstTestClock> clock{gst_harness_get_testclock(harness.get())};
};

void push_range(const Harness& harness, const Buffers& stream, size_t first, size_t end) {
  for (size_t i = first; i < end; i++) {
    ck_assert_int_eq(harness.push(share(stream[i])), GST_FLOW_OK);
  }
}

/// Every reading finds it later by `step`, so that any work seems to take that long.
ObjectPtr<GstClock> new_hasty_clock(const GstClockTime& step) {
  static std::atomic<GstClockTime> now;
  static const GstClockTime* current_step;
  current_step = &step;
  const auto init_class = [](gpointer klass, gpointer) {
    GST_CLOCK_CLASS(klass)->get_internal_time = [](GstClock*) { return now += *current_step; };
  };
  static const GType type =
      g_type_register_static_simple(GST_TYPE_CLOCK, "HastyClock", sizeof(GstClockClass), init_class,
                                    sizeof(GstClock), nullptr, GTypeFlags{});
  return ObjectPtr<GstClock>(GST_CLOCK(gst_object_ref_sink(g_object_new(type, nullptr))));
}

}  // namespace

START_TEST(a_group_is_decoded_while_the_one_before_waits_to_be_shown) {
  const Video video;
  // The second case has a group of one frame before the key group.
  const Buffers stream = encode(video, 40, _i ? "key-int-max=17" : "");
  Player player;
  player.paused_at = 10;
  push_range(player.harness, stream, 0, 18);
  player.resume();
  push_range(player.harness, stream, 18, 40);
  assert_same(video, player.harness.finish(), decode(stream));
  ck_assert_uint_eq(player.hops, 38);
}
END_TEST

START_TEST(no_thread_is_spent_on_single_frames_or_a_sink_that_does_not_wait) {
  const Buffers stream = encode(Video(), 20, _i ? "key-int-max=1" : "");
  Player player;
  player.frame_time = _i ? kFrame : kFrame / 4;
  for (const BufferPtr& buffer : stream) {
    player.harness.push(share(buffer));
    ck_assert_uint_eq(player.harness.pull().size(), 1);
  }
  ck_assert_uint_eq(player.hops, 0);
}
END_TEST

START_TEST(a_sink_that_reports_its_lateness_need_not_be_seen_to_wait) {
  const Buffers stream = encode(Video(), 16);
  Player player;
  player.frame_time = 0;
  push_range(player.harness, stream, 0, 1);
  gst_harness_push_upstream_event(player.harness.get(),
                                  gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 1, 0, 0));
  push_range(player.harness, stream, 1, 16);
  ck_assert_uint_eq(player.harness.finish().size(), 16);
  ck_assert_uint_eq(player.hops, 15);
}
END_TEST

START_TEST(events_and_new_sizes_keep_their_place) {
  const Video large("I420", 96, 64);
  const Buffers stream = encode(Video(), 24);
  const Buffers other = encode(large, 8);
  Player player;
  push_range(player.harness, stream, 0, 8);
  player.harness.push_event(
      gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM, gst_structure_new_empty("cue")));
  push_range(player.harness, stream, 8, 16);
  player.harness.push_event(gst_event_new_gap(16 * kFrame, 0));
  push_range(player.harness, stream, 16, 24);
  player.harness.push_all(other);
  const Buffers pictures = player.harness.finish();
  ck_assert_str_eq(player.events.c_str(), "8 custom-downstream, 16 gap, 24 caps, 32 eos, ");
  assert_same(large, std::span(pictures).subspan(24), decode(other));
}
END_TEST

START_TEST(waiting_frames_follow_a_change_of_layout) {
  const Buffers stream = encode(Video(), 24);
  const Buffers expected = decode(stream);
  Player player;
  push_range(player.harness, stream, 0, 4);
  drain(player.harness);
  player.paused_at = 4;
  push_range(player.harness, stream, 4, 12);
  player.harness.set_output_caps("video/x-raw, format=NV12");
  player.resume();
  push_range(player.harness, stream, 12, 24);
  const Buffers pictures = player.harness.finish();
  ck_assert_uint_eq(pictures.size(), 24);
  for (size_t i = 5; i < 24; i++) {
    ck_assert_double_gt(psnr(Video("NV12"), pictures[i].get(), Video(), expected[i].get()), 1000);
  }
}
END_TEST

START_TEST(a_flush_discards_the_frames_that_wait) {
  const Video video;
  const Buffers stream = encode(video, 16);
  Player player;
  player.paused_at = 4;
  push_range(player.harness, stream, 0, 12);
  player.harness.flush();
  ck_assert_uint_le(player.harness.pull().size(), 5);
  player.harness.push_all(stream);
  assert_same(video, player.harness.finish(), decode(stream));
  ck_assert(player.harness.errors().empty());
}
END_TEST

START_TEST(a_refusal_of_the_last_frames_reaches_the_bus) {
  Player player;
  player.refusal = _i ? GST_FLOW_NOT_LINKED : GST_FLOW_NOT_NEGOTIATED;
  player.refuses_from = 7;
  player.harness.push_all(encode(Video(), 8));
  player.harness.finish();
  assert_mentions(player.harness.errors(), gst_flow_get_name(player.refusal));
}
END_TEST

START_TEST(a_refusal_reaches_upstream) {
  const Buffers stream = encode(Video(), 8);
  Player player;
  player.refusal = GST_FLOW_EOS;
  player.refuses_from = 4;
  push_range(player.harness, stream, 0, 5);
  drain(player.harness);
  ck_assert_int_eq(player.harness.push(share(stream[5])), GST_FLOW_EOS);
  ck_assert(player.harness.errors().empty());
}
END_TEST

START_TEST(the_latency_allows_for_a_groups_work) {
  GstClockTime work = kFrame / 2;
  const Harness harness("dct3ddec", DCT3D_CAPS);
  gst_element_set_clock(harness.get()->element, new_hasty_clock(work).get());
  const auto latency_after = [&](const char* properties) {
    harness.push_all(encode(Video(), 8, properties));
    return gst_harness_query_latency(harness.get());
  };
  ck_assert_uint_eq(latency_after(""), 0);
  work = 4 * kFrame;
  ck_assert_uint_eq(latency_after(""), 5 * kFrame);
  work = 100 * kFrame;
  ck_assert_uint_eq(latency_after(""), 7 * kFrame);
  ck_assert_uint_eq(latency_after("key-int-max=1"), 0);
}
END_TEST

int main() {
  return run_gst_suite("playback",
                       {{a_group_is_decoded_while_the_one_before_waits_to_be_shown, 2},
                        {no_thread_is_spent_on_single_frames_or_a_sink_that_does_not_wait, 2},
                        {a_sink_that_reports_its_lateness_need_not_be_seen_to_wait},
                        {events_and_new_sizes_keep_their_place},
                        {waiting_frames_follow_a_change_of_layout},
                        {a_flush_discards_the_frames_that_wait},
                        {a_refusal_of_the_last_frames_reaches_the_bus, 2},
                        {a_refusal_reaches_upstream},
                        {the_latency_allows_for_a_groups_work}});
}
