// rtpdct3ddepay makes the most of what a network leaves of a stream.
#include <gst/rtp/rtp.h>

#include <algorithm>

#include "tests/check/rtp/link.h"
#include "tests/check/support/pipeline.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr size_t kPieceStart = kRtpHeaderSize + rtp::kDescriptorSize;
constexpr GstClockTime kGroupTime = kGroupFrames * kFrameTime;

int key_requests(const Receiver& receiver) {
  int count = 0;
  while (const EventPtr event{gst_harness_try_pull_upstream_event(receiver.get())}) {
    count += gst_video_event_is_force_key_unit(event.get());
  }
  return count;
}

void add_ntp_extension(GstBuffer* packet, guint8 id, GstClockTime time) {
  const guint64 value =
      GUINT64_TO_BE(gst_util_uint64_scale_round(time, guint64{1} << 32, GST_SECOND));
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  ck_assert(gst_rtp_buffer_map(packet, GST_MAP_READWRITE, &rtp));
  ck_assert(gst_rtp_buffer_add_extension_onebyte_header(&rtp, id, &value, sizeof value));
  gst_rtp_buffer_unmap(&rtp);
}

/// Starts and ends.
using Gaps = std::vector<std::pair<GstClockTime, GstClockTime>>;

Gaps gaps(const Receiver& receiver) {
  Gaps result;
  while (const EventPtr event{gst_harness_try_pull_event(receiver.get())}) {
    if (GST_EVENT_TYPE(event.get()) == GST_EVENT_GAP) {
      GstClockTime start = 0;
      GstClockTime duration = 0;
      gst_event_parse_gap(event.get(), &start, &duration);
      result.emplace_back(start, start + duration);
    }
  }
  return result;
}

void report_loss(const Receiver& receiver, GstClockTime time) {
  receiver.push_event(
      gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                           gst_structure_new("GstRTPPacketLost", "timestamp", G_TYPE_UINT64, time,
                                             "duration", G_TYPE_UINT64, kFrameTime, nullptr)));
}

/// The group without the slices that have a byte in this packet.
FakeGroup without_slices_of(FakeGroup group, const BufferPtr& packet) {
  const ByteString bytes = bytes_of(packet.get());
  const size_t first = kOffset.read(bytes);
  const size_t end = first + bytes.size() - kPieceStart;
  size_t offset = *header_size(group.bytes());
  for (ByteString& slice : group.slices) {
    const size_t start = std::exchange(offset, offset + slice.size());
    if (start < end && offset > first) {
      slice.clear();
    }
  }
  return group;
}

}  // namespace

const struct {
  int mtu;
  VolumeKind volume;
  std::vector<size_t> slices;
} kShapes[] = {
    {1400, VolumeKind::kFlat, {1000, 20, 1100, 4000, 30, 1000}},
    {1400, VolumeKind::kFlat, {10}},
    {1400, VolumeKind::kCustom, {1000, 1000}},
    {200, VolumeKind::kCustom, {10, 700, 10, 300}},
    {28, VolumeKind::kFlat, {5, 40}},
};

START_TEST(any_one_loss_costs_its_own_slices_and_no_time) {
  FakeGroup group(0, kShapes[_i].slices);
  group.header.volume_kind = kShapes[_i].volume;
  const Buffers packets = payload(stream_of({group}), "mtu=" + std::to_string(kShapes[_i].mtu));
  for (size_t lost = 0; lost < packets.size(); lost++) {
    assert_same_stream(Receiver().receive_without(packets, {lost}),
                       stream_of({without_slices_of(group, packets[lost])}));
  }
}
END_TEST

START_TEST(a_header_is_pieced_together_from_both_copies) {
  const Buffers packets = payload(stream_of({FakeGroup(0, {})}), "mtu=40");
  assert_same_stream(Receiver().receive_without(packets, {0, packets.size() - 2}),
                     stream_of({FakeGroup(0, {})}));
}
END_TEST

START_TEST(the_copy_replaces_a_damaged_header) {
  const Buffers stream = stream_of(fake_groups(1));
  Buffers packets = payload(stream);
  ByteString bytes = bytes_of(packets[0].get());
  bytes[kPieceStart + 20] ^= 1;
  packets[0] = buffer_of(bytes, packets[0].get());
  const Receiver receiver;
  assert_same_stream(receiver.receive_without(packets, {}), stream);
  assert_mentions(receiver.warnings(), "fails its checksum");
}
END_TEST

START_TEST(a_group_without_an_end_leaves_with_the_next_or_at_eos) {
  FakeGroups groups = fake_groups(2);
  const Buffers packets = payload(stream_of(groups));
  groups[0].slices.resize(2);
  groups[1].slices.resize(1);
  const Receiver receiver;
  ck_assert(receiver.receive(packets, {0, 1}).empty());
  assert_same_stream(receiver.receive(packets, {4}), stream_of({groups[0]}));
  assert_same_stream(receiver.finish(), stream_of({groups[1]}));
}
END_TEST

START_TEST(a_group_without_a_header_costs_only_itself) {
  const FakeGroups groups = fake_groups(3);
  const Receiver receiver("rtpdct3ddepay request-keyframe=true");
  const Buffers frames = receiver.receive_without(payload(stream_of(groups)), {4, 7});
  assert_same_stream(frames, stream_of({groups[0], groups[2]}));
  ck_assert(GST_BUFFER_IS_DISCONT(frames[8].get()));
  ck_assert_int_eq(key_requests(receiver), 1);
}
END_TEST

START_TEST(pictures_are_exact_again_from_the_next_key_group) {
  const Video video("I420", 320, 240);
  const Buffers stream = encode(video, 32, "quantizer=4 key-int-max=16");
  const Buffers expected = decode(stream);
  const Receiver receiver("rtpdct3ddepay ! dct3ddec");
  const Buffers frames = receiver.receive_without(payload(stream), {1});
  ck_assert_uint_eq(frames.size(), 32);
  ck_assert(!same_picture(video, frames[0].get(), expected[0].get()));
  for (size_t i = 16; i < 32; i++) {
    ck_assert(same_picture(video, frames[i].get(), expected[i].get()));
  }
}
END_TEST

START_TEST(a_late_receiver_starts_at_the_next_key_group) {
  const FakeGroups groups = fake_groups(6);
  const Receiver receiver(_i ? "rtpdct3ddepay request-keyframe=true" : "rtpdct3ddepay");
  const Buffers frames = receiver.receive_without(payload(stream_of(groups)), {0, 1, 2, 3, 4, 5});
  assert_same_stream(frames, stream_of({groups[4], groups[5]}));
  ck_assert_int_eq(key_requests(receiver), _i ? 3 : 0);
  ck_assert(gaps(receiver).empty());
}
END_TEST

START_TEST(a_key_group_is_requested_for_lost_slices_only) {
  const Buffers packets = payload(stream_of(fake_groups(3)));
  const Receiver receiver("rtpdct3ddepay request-keyframe=true");
  receiver.receive(packets, {0, 1, 2, 4, 5, 6, 7});
  ck_assert_int_eq(key_requests(receiver), 0);
  receiver.receive(packets, {8, 11});
  ck_assert_int_eq(key_requests(receiver), 1);
}
END_TEST

START_TEST(a_request_reaches_the_encoder) {
  const Video video;
  const Harness harness(
      "dct3denc key-int-max=1000 ! rtpdct3dpay ! valve ! rtpdct3ddepay request-keyframe=true",
      video.caps);
  harness.set("valve", "drop", "true");
  harness.push_frames(video, 0, 8);
  harness.set("valve", "drop", "false");
  harness.push_frames(video, 8, 16);
  const Buffers frames = harness.pull();
  ck_assert_uint_eq(frames.size(), 8);
  ck_assert(is_key(frames[0]));
}
END_TEST

START_TEST(wait_for_keyframe_passes_nothing_damaged) {
  const FakeGroups groups = fake_groups(10);
  const Receiver receiver("rtpdct3ddepay wait-for-keyframe=true");
  // Group 0 loses only its header's copy, and groups 2 and 4 lose a slice.
  const Buffers frames = receiver.receive_without(payload(stream_of(groups)), {3, 9, 17});
  assert_same_stream(frames, stream_of({groups[0], groups[1], groups[8], groups[9]}));
  const Gaps skipped = gaps(receiver);
  ck_assert_uint_eq(skipped.size(), 6);
  ck_assert_uint_eq(skipped.front().first, 2 * kGroupTime);
  ck_assert_uint_eq(skipped.back().second, 8 * kGroupTime);
}
END_TEST

START_TEST(only_lost_time_becomes_a_gap) {
  const Buffers packets = payload(stream_of(fake_groups(4)));
  const Receiver receiver;
  report_loss(receiver, 0);
  receiver.receive(packets, {1, 2, 3});
  report_loss(receiver, kGroupTime);
  receiver.receive(packets, {5});
  report_loss(receiver, kGroupTime);
  ck_assert_uint_eq(receiver.receive(packets, {7}).size(), 8);
  ck_assert(gaps(receiver).empty());
  report_loss(receiver, 3 * kGroupTime);
  ck_assert((gaps(receiver) == Gaps{{2 * kGroupTime, 3 * kGroupTime}}));
}
END_TEST

START_TEST(a_jitter_buffer_undoes_reordering_and_reports_loss) {
  FakeGroups groups = fake_groups(3);
  const Buffers packets = payload(stream_of(groups), "seqnum-offset=65530");
  Buffers shuffled;
  for (const size_t index : {0, 2, 1, 4, 1, 3, 7, 6, 9, 8, 8, 11, 10}) {
    shuffled.push_back(share(packets[index]));
  }
  Pipeline pipeline(
      "appsrc name=in ! rtpjitterbuffer mode=none do-lost=true latency=500 ! rtpdct3ddepay ! "
      "appsink name=out async=false");
  pipeline.feed(DCT3D_RTP_CAPS, shuffled);
  groups[1].slices[1].clear();
  assert_same_stream(pipeline.play(), stream_of(groups));
}
END_TEST

START_TEST(repeated_and_late_packets_do_no_harm) {
  FakeGroups groups = fake_groups(2);
  const Buffers packets = payload(stream_of(groups));
  const Receiver receiver(_i ? "rtpdct3ddepay max-reorder=0" : "rtpdct3ddepay");
  groups[0].slices[1].clear();
  assert_same_stream(receiver.receive(packets, {0, 0, 2, 3, 3, 4, 1, 5, 5, 0, 3, 6, 7, 4, 7}),
                     stream_of(groups));
}
END_TEST

START_TEST(sequence_numbers_and_serials_wrap) {
  const Buffers stream = stream_of(fake_groups(3));
  Buffers packets = payload(stream, "seqnum-offset=65534");
  for (size_t i = 0; i < packets.size(); i++) {
    ByteString bytes = bytes_of(packets[i].get());
    kSerial.write(bytes, 0xFFFF + i / 4);
    packets[i] = buffer_of(bytes, packets[i].get());
  }
  assert_same_stream(Receiver().receive_without(packets, {}), stream);
}
END_TEST

START_TEST(a_restarted_sender_is_followed_from_its_key_group) {
  const Receiver receiver;
  const Buffers before = payload(stream_of({FakeGroup(8)}), "ssrc=1 seqnum-offset=0");
  receiver.receive_without(before, {});

  // The new sender's first key group is lost. With the same SSRC only its numbers give it away.
  const FakeGroups groups = {FakeGroup(_i ? 9 : 3), FakeGroup(_i ? 12 : 4)};
  Buffers after = payload(stream_of(groups), _i ? "ssrc=2" : "ssrc=1 seqnum-offset=9000");
  const uint16_t serial = kSerial.read(bytes_of(before[0].get()));
  for (size_t i = 0; i < after.size(); i++) {
    ByteString bytes = bytes_of(after[i].get());
    kSerial.write(bytes, serial - (_i ? 1 : 100) + i / 4);
    after[i] = buffer_of(bytes, after[i].get());
  }
  assert_same_stream(receiver.receive_without(after, {}), stream_of({groups[1]}));
}
END_TEST

START_TEST(a_flush_forgets_everything) {
  const FakeGroups groups = fake_groups(2);
  const Buffers packets = payload(stream_of(groups));
  const Receiver receiver;
  receiver.receive(packets, {0, 1, 2, 3, 4});
  receiver.flush();
  assert_same_stream(receiver.receive_without(packets, {}), stream_of(groups));
}
END_TEST

START_TEST(jitter_cannot_turn_time_back) {
  const Buffers packets = payload(stream_of(fake_groups(2)));
  packets[4]->pts -= 3 * kFrameTime;
  const Buffers frames = Receiver().receive_without(packets, {});
  ck_assert_uint_eq(frames.size(), 16);
  for (size_t i = 1; i < frames.size(); i++) {
    ck_assert_uint_gt(frames[i]->pts, frames[i - 1]->pts);
  }
  ck_assert_uint_eq(frames[15]->pts, 12 * kFrameTime);
}
END_TEST

START_TEST(each_frame_keeps_its_capture_time) {
  constexpr GstClockTime kEpoch = 3'900'000'000 * GST_SECOND;
  const std::string extension = ", extmap-3 = urn:ietf:params:rtp-hdrext:ntp-64";
  const CapsPtr clock(gst_caps_new_empty_simple("timestamp/x-ntp"));
  FakeGroups groups = fake_groups(3);
  groups[1].header.frames[4].time -= 3 * kFrameTime / 2;
  const Buffers stream = stream_of(groups);
  for (const BufferPtr& frame : stream) {
    gst_buffer_add_reference_timestamp_meta(frame.get(), clock.get(), kEpoch + frame->pts,
                                            GST_CLOCK_TIME_NONE);
  }
  // In metas, as from a jitter buffer, or in an extension on each group's first packet.
  Buffers packets = payload(stream);
  for (size_t i = 0; _i && i < packets.size(); i++) {
    packets[i] = buffer_of(bytes_of(packets[i].get()), packets[i].get());
    if (i % 4 == 0) {
      add_ntp_extension(packets[i].get(), 3, kEpoch + packets[i]->pts);
    }
  }
  const Harness receiver("rtpdct3ddepay", DCT3D_RTP_CAPS + (_i ? extension : ""));
  packets.erase(packets.begin() + 6, packets.begin() + 8);  // The next group has to end this one.
  receiver.push_all(packets);
  const Buffers frames = receiver.finish();
  ck_assert_uint_eq(frames.size(), stream.size());
  for (size_t i = 0; i < frames.size(); i++) {
    ck_assert_uint_eq(gst_buffer_get_n_meta(frames[i].get(), GST_REFERENCE_TIMESTAMP_META_API_TYPE),
                      1);
    ck_assert_uint_eq(
        gst_buffer_get_reference_timestamp_meta(frames[i].get(), clock.get())->timestamp,
        kEpoch + stream[i]->pts);
  }
}
END_TEST

START_TEST(a_refusal_of_the_last_group_reaches_the_bus) {
  const Receiver receiver("rtpdct3ddepay ! dct3ddec");
  receiver.set_output_caps("video/x-raw, width=16");
  receiver.receive(payload(stream_of(fake_groups(1))), {0});
  receiver.finish();
  assert_mentions(receiver.errors(), "not-negotiated");
}
END_TEST

START_TEST(absurd_frame_times_stay_in_their_group) {
  FakeGroups groups = fake_groups(2);
  groups[0].header.frames[1].time = kNoTime;
  groups[0].header.frames[6].time = INT64_MAX;
  groups[0].header.frames[7] = {kNoTime - 1, kNoTime - 1};
  const Buffers packets = payload(stream_of(groups));
  const Receiver receiver;
  const Buffers frames = receiver.receive(packets, {0, 1, 2, 3});
  ck_assert_uint_eq(frames[1]->pts, kFrameTime);
  ck_assert_uint_eq(frames[2]->pts, 2 * kFrameTime);
  ck_assert_uint_eq(frames[7]->pts, GST_CLOCK_TIME_NONE);
  assert_same_stream(receiver.receive(packets, {4, 5, 6, 7}), stream_of({groups[1]}));
}
END_TEST

const struct {
  size_t position;  ///< In the payload.
  uint8_t value;
  size_t size;
  const char* warning;
} kRefusals[] = {
    {0, 0x21, SIZE_MAX, "unknown payload format version 2"},
    {0, 0x11, 6, "too short"},
    {3, 0x04, SIZE_MAX, "limit of 64 MiB"},
    {rtp::kDescriptorSize + 4, 9, SIZE_MAX, "unknown format version (9)"},
    {rtp::kDescriptorSize + kHeaderPrefixSize, 0x40, SIZE_MAX, "unknown tool flag (6)"},
};

START_TEST(what_is_refused_is_named_once_and_stops_nothing) {
  const auto& [position, value, size, warning] = kRefusals[_i];
  const FakeGroups groups = {FakeGroup(0, {}), FakeGroup(4)};
  Buffers packets = payload(stream_of(groups));
  for (const size_t i : {0, 1}) {
    ByteString bytes = bytes_of(packets[i].get());
    bytes[kRtpHeaderSize + position] = value;
    bytes.resize(bytes.size() - kChecksumSize);
    const uint32_t sum = checksum(Bytes(bytes).subspan(kPieceStart));
    ByteWriter(bytes).fixed(sum, kChecksumSize);
    bytes.resize(kRtpHeaderSize + std::min(size, bytes.size() - kRtpHeaderSize));
    packets[i] = buffer_of(bytes, packets[i].get());
  }
  const Receiver receiver;
  assert_same_stream(receiver.receive_without(packets, {}), stream_of({groups[1]}));
  const std::vector<std::string> warnings = receiver.warnings();
  ck_assert_uint_eq(warnings.size(), 1);
  assert_mentions(warnings, warning);
}
END_TEST

START_TEST(claimed_sizes_are_not_believed) {
  FakeGroup group(0, {10});
  group.header.payload_size = 4'000'000'000;
  Buffers packets = payload(stream_of({group}));
  ByteString bytes = bytes_of(packets[1].get());
  kOffset.write(bytes, rtp::kMaxGroupSize - 1000);
  packets[1] = buffer_of(bytes, packets[1].get());
  const Buffers frames = Receiver().receive_without(packets, {});
  group.header.payload_size = 0;
  assert_same_stream(frames, stream_of({group}));
}
END_TEST

int main() {
  return run_gst_suite("rtp receiving",
                       {{any_one_loss_costs_its_own_slices_and_no_time, std::size(kShapes)},
                        {a_header_is_pieced_together_from_both_copies},
                        {the_copy_replaces_a_damaged_header},
                        {a_group_without_an_end_leaves_with_the_next_or_at_eos},
                        {a_group_without_a_header_costs_only_itself},
                        {pictures_are_exact_again_from_the_next_key_group},
                        {a_late_receiver_starts_at_the_next_key_group, 2},
                        {a_key_group_is_requested_for_lost_slices_only},
                        {a_request_reaches_the_encoder},
                        {wait_for_keyframe_passes_nothing_damaged},
                        {only_lost_time_becomes_a_gap},
                        {a_jitter_buffer_undoes_reordering_and_reports_loss},
                        {repeated_and_late_packets_do_no_harm, 2},
                        {sequence_numbers_and_serials_wrap},
                        {a_restarted_sender_is_followed_from_its_key_group, 2},
                        {a_flush_forgets_everything},
                        {jitter_cannot_turn_time_back},
                        {each_frame_keeps_its_capture_time, 2},
                        {a_refusal_of_the_last_group_reaches_the_bus},
                        {absurd_frame_times_stay_in_their_group},
                        {what_is_refused_is_named_once_and_stops_nothing, std::size(kRefusals)},
                        {claimed_sizes_are_not_believed}});
}
