// Tests dct3dparse on pushed input, bare and framed.
#include "elements/caps.h"
#include "tests/check/stream/streams.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

void push_in_chunks(const Harness& parser, const Data& data, size_t chunk) {
  for (size_t at = 0; at < data.size(); at += chunk) {
    ck_assert_int_eq(parser.push(buffer_of(part(data, at, at + chunk))), GST_FLOW_OK);
  }
}

Buffers without_times(const Buffers& stream) {
  Buffers stripped;
  for (const BufferPtr& buffer : stream) {
    stripped.push_back(buffer_of(bytes_of(buffer.get())));
  }
  return stripped;
}

void assert_same_frames(const Buffers& actual, const Buffers& expected) {
  assert_same_bytes(actual, expected);
  for (size_t i = 0; i < actual.size(); i++) {
    ck_assert_uint_eq(actual[i]->pts, expected[i]->pts);
    ck_assert_uint_eq(actual[i]->dts, expected[i]->pts);
    ck_assert_uint_eq(actual[i]->duration, expected[i]->duration);
    ck_assert(is_key(actual[i]) == is_key(expected[i]));
  }
}

void assert_caps(const Harness& parser, const char* expected) {
  const CapsPtr caps = parser.output_caps();
  ck_assert_msg(gst_caps_is_subset(caps.get(), CapsPtr(gst_caps_from_string(expected)).get()), "%s",
                StringPtr(gst_caps_to_string(caps.get())).get());
}

constexpr size_t kChunks[] = {1, 3, 61, 4096, 1 << 20};

START_TEST(any_chunking_gives_the_encoders_buffers) {
  const Buffers stream =
      encode(Video("I420", 64, 48, "framerate=30000/1001"), 43, "key-int-max=20");
  const Harness parser("dct3dparse", "video/x-dct3d");
  push_in_chunks(parser, bare(stream), kChunks[_i]);
  assert_same_frames(parser.finish(), stream);
  ck_assert(parser.warnings().empty());
}
END_TEST

START_TEST(a_group_leaves_as_soon_as_it_is_whole) {
  const Buffers stream = encode(Video(), 16);
  const Harness parser("dct3dparse", "video/x-dct3d");
  push_in_chunks(parser, bare(slice(stream, 0, 8)), 100);
  ck_assert_uint_eq(parser.pull().size(), 8);
}
END_TEST

START_TEST(caps_come_from_the_header) {
  const Video video("Y42B", 50, 30,
                    "framerate=0/1, pixel-aspect-ratio=4/3, colorimetry=1:3:5:1, "
                    "interlace-mode=interleaved, field-order=top-field-first, chroma-site=mpeg2");
  const Harness parser("dct3dparse",
                       _i ? "video/x-gst-fourcc-dct3, pixel-aspect-ratio=9/1" : "video/x-dct3d");
  parser.push_all(encode(video, 8));
  assert_caps(parser, DCT3D_CAPS
              ", width=50, height=30, framerate=0/1, pixel-aspect-ratio=4/3, colorimetry=1:3:5:1, "
              "interlace-mode=interleaved, field-order=top-field-first, chroma-site=mpeg2");
}
END_TEST

START_TEST(unchanged_caps_are_not_sent_again) {
  const Buffers stream = encode(Video(), 16);
  const Harness parser("dct3dparse", _i ? DCT3D_CAPS : "video/x-dct3d");
  for (const BufferPtr& buffer : stream) {
    parser.push(share(buffer));
    gst_harness_push_upstream_event(parser.get(), gst_event_new_reconfigure());
  }
  int caps_events = 0;
  while (const EventPtr event{gst_harness_try_pull_event(parser.get())}) {
    caps_events += GST_EVENT_TYPE(event.get()) == GST_EVENT_CAPS;
  }
  ck_assert_int_eq(caps_events, 1);
}
END_TEST

START_TEST(every_name_translates_to_every_other) {
  const Buffers stream = encode(Video(), 10);
  for (const char* from : {DCT3D_CAPS, "video/x-gst-fourcc-dct3", "video/x-unknown, fourcc=dct3",
                           "video/x-mp4-part, format=(uint)" DCT3D_FOURCC}) {
    for (const char* to : {DCT3D_CAPS, "video/x-mp4-part, format=(uint)" DCT3D_FOURCC,
                           "video/x-qt-part, format=(uint)" DCT3D_FOURCC}) {
      const Harness parser("dct3dparse", from);
      parser.set_output_caps(to);
      parser.push_all(stream);
      assert_caps(parser, to);
      assert_same_frames(parser.finish(), stream);
    }
  }
}
END_TEST

START_TEST(framed_input_keeps_its_times_metas_and_memory) {
  Buffers stream = without_times(encode(Video(), 12));
  for (size_t i = 0; i < stream.size(); i++) {
    (_i ? stream[i]->dts : stream[i]->pts) = GST_SECOND + i * 7 * GST_MSECOND;
    stream[i]->duration = 7 * GST_MSECOND;
    gst_buffer_add_video_region_of_interest_meta(stream[i].get(), "object", i, 0, 1, 1);
  }
  const Harness parser("dct3dparse", "video/x-gst-fourcc-dct3");
  parser.push_all(stream);
  const Buffers parsed = parser.pull();
  ck_assert_uint_eq(parsed.size(), 12);
  assert_steady(parsed, GST_SECOND, 7 * GST_MSECOND);
  for (size_t i = 0; i < parsed.size(); i++) {
    ck_assert(gst_buffer_peek_memory(parsed[i].get(), 0) ==
              gst_buffer_peek_memory(stream[i].get(), 0));
    ck_assert_uint_eq(gst_buffer_get_video_region_of_interest_meta(parsed[i].get())->x, i);
  }
}
END_TEST

START_TEST(framed_input_without_times_or_flags_gets_the_headers) {
  const Buffers stream = encode(Video("I420", 64, 48, "framerate=30/1"), 30, "key-int-max=16");
  const Harness parser("dct3dparse", DCT3D_CAPS);
  parser.push_all(without_times(stream));
  assert_same_frames(parser.pull(), stream);
}
END_TEST

START_TEST(framed_input_ends_with_the_group_that_holds_the_stop) {
  const Buffers stream = encode(Video(), 24);
  const Harness parser("dct3dparse", DCT3D_CAPS);
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.stop = 11 * kFrame;
  parser.push_event(gst_event_new_segment(&segment));
  parser.push_all(slice(stream, 0, 16));
  for (const BufferPtr& buffer : slice(stream, 16 + _i)) {  // With and without its head.
    ck_assert_int_eq(parser.push(share(buffer)), GST_FLOW_EOS);
  }
  assert_same_frames(parser.pull(), slice(stream, 0, 16));
}
END_TEST

START_TEST(framed_damage_is_reported_and_passed_on) {
  Buffers stream = encode(Video(), 24, "key-int-max=8");
  stream[8] = buffer_of(noise(300), stream[8].get());
  const Harness parser("dct3dparse", DCT3D_CAPS);
  parser.push_all(stream);
  const Buffers parsed = parser.pull();
  assert_same_bytes(parsed, stream);
  ck_assert(!is_key(parsed[8]) && is_key(parsed[16]));
  assert_mentions(parser.warnings(), "no dct3d group header");
}
END_TEST

START_TEST(warnings_are_limited) {
  const Data piece = bare(encode(Video("GRAY8", 8, 8), 1)) + noise(9);
  const Harness parser("dct3dparse", "video/x-dct3d");
  for (int i = 0; i < 300; i++) {
    push_in_chunks(parser, piece, 1000);
  }
  ck_assert_uint_eq(parser.finish().size(), 300);
  const std::vector<std::string> warnings = parser.warnings();
  ck_assert_uint_eq(warnings.size(), 100);
  assert_mentions({warnings.back()}, "will not be reported");
}
END_TEST

START_TEST(foreign_input_is_an_error) {
  const Harness parser("dct3dparse", _i ? DCT3D_CAPS : "video/x-dct3d");
  push_in_chunks(parser, noise(10'000), 4096);
  ck_assert(parser.finish().empty());
  assert_mentions(parser.errors(), "not a dct3d stream");
}
END_TEST

START_TEST(an_unknown_tool_is_refused_by_name) {
  Buffers stream = encode(Video(), 8);
  set_header_byte(stream[0], kHeaderPrefixSize, 0x40);
  const Harness parser("dct3dparse", _i ? DCT3D_CAPS : "video/x-dct3d");
  ck_assert_int_eq(parser.push(share(stream[0])), GST_FLOW_ERROR);
  assert_mentions(parser.errors(), "unknown tool flag (6)");
}
END_TEST

START_TEST(a_flush_forgets_half_a_group) {
  const Buffers stream = encode(Video(), 16);
  const Harness parser("dct3dparse", "video/x-dct3d");
  push_in_chunks(parser, part(bare(stream), 0, offset_of(stream, 1) - 10), 100);
  parser.flush();
  push_in_chunks(parser, bare(stream), 100);
  assert_same_frames(parser.finish(), stream);
  ck_assert(parser.warnings().empty());
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("parser", {{any_chunking_gives_the_encoders_buffers, std::size(kChunks)},
                                  {a_group_leaves_as_soon_as_it_is_whole},
                                  {caps_come_from_the_header, 2},
                                  {unchanged_caps_are_not_sent_again, 2},
                                  {every_name_translates_to_every_other},
                                  {framed_input_keeps_its_times_metas_and_memory, 2},
                                  {framed_input_without_times_or_flags_gets_the_headers},
                                  {framed_input_ends_with_the_group_that_holds_the_stop, 2},
                                  {framed_damage_is_reported_and_passed_on},
                                  {warnings_are_limited},
                                  {foreign_input_is_an_error, 2},
                                  {an_unknown_tool_is_refused_by_name, 2},
                                  {a_flush_forgets_half_a_group}});
}
