// rtpdct3dpay writes the documented packets, and a link without loss changes nothing.
#include "tests/check/rtp/link.h"
#include "tests/check/support/pipeline.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

Buffers through_link(const Buffers& stream, const std::string& properties = "") {
  return Receiver().receive_without(payload(stream, properties), {});
}

}  // namespace

START_TEST(packets_are_as_documented) {
  const FakeGroup key(0, {100, 200, 1300, 2000, 50});
  const FakeGroup delta(1, {});
  const Buffers packets =
      payload(stream_of({key, delta}), "ssrc=0x01020304 seqnum-offset=7 timestamp-offset=0 pt=97");
  // Framing adds 9 bytes to a slice, or 10 from 128 bytes on.
  const size_t header = *header_size(key.bytes());
  const struct {
    uint8_t type, sequence, flags;
    uint16_t time;
    size_t offset, size;
  } expected[] = {
      {97, 7, 0x11, 0, 0, header + 109 + 210},
      {97, 8, 0x11, 0, header + 319, 1310},
      {97, 9, 0x11, 0, header + 1629, 1381},
      {97, 10, 0x11, 0, header + 3010, 629 + 59},
      {97 | 0x80, 11, 0x11, 0, 0, header},
      {97, 12, 0x10, 28800, 0, delta.bytes().size()},
      {97 | 0x80, 13, 0x10, 28800, 0, delta.bytes().size()},
  };
  ck_assert_uint_eq(packets.size(), std::size(expected));
  const uint16_t first_serial = kSerial.read(bytes_of(packets[0].get()));
  for (size_t i = 0; i < packets.size(); i++) {
    const auto& [type, sequence, flags, time, offset, size] = expected[i];
    ByteString bytes = {0x80, type, 0, sequence, 0, 0, 0, 0, 1, 2, 3, 4, flags, 0, 0, 0, 0, 0, 0};
    kTimestamp.write(bytes, time);
    kSerial.write(bytes, first_serial + (time > 0));
    kOffset.write(bytes, offset);
    ByteWriter(bytes).bytes(Bytes((time > 0 ? delta : key).bytes()).subspan(offset, size));
    ck_assert_msg(bytes_of(packets[i].get()) == bytes, "packet %zu differs", i);
    ck_assert(is_key(packets[i]) == (i == 0));
  }
}
END_TEST

START_TEST(caps_name_the_encoding_and_the_video) {
  const Harness sender("rtpdct3dpay", "video/x-gst-fourcc-dct3, width=1920, height=1080");
  sender.push_all(stream_of(fake_groups(1)));
  const CapsPtr sent(gst_caps_from_string(
      "application/x-rtp, media=video, clock-rate=90000, encoding-name=DCT3D, payload=96"));
  ck_assert(gst_caps_is_subset(sender.output_caps().get(), sent.get()));

  const Receiver receiver;
  receiver.receive_without(sender.pull(), {});
  const CapsPtr received(gst_caps_from_string(
      DCT3D_CAPS ", width=1920, height=1080, framerate=25/1, pixel-aspect-ratio=1/1"));
  ck_assert(gst_caps_is_equal(receiver.output_caps().get(), received.get()));
}
END_TEST

const size_t kMtus[] = {28, 100, 600, 1400, 65000};

START_TEST(any_mtu_is_kept_and_changes_nothing) {
  FakeGroups groups = {FakeGroup(0, {1, 1000, 5000, 3, 3, 1371}), FakeGroup(1, {}), FakeGroup(2)};
  groups[2].header.volume_kind = VolumeKind::kCustom;
  const Buffers stream = stream_of(groups);
  const Buffers packets = payload(stream, "mtu=" + std::to_string(kMtus[_i]));
  for (const BufferPtr& packet : packets) {
    ck_assert_uint_le(gst_buffer_get_size(packet.get()), kMtus[_i]);
  }
  assert_same_stream(Receiver().receive_without(packets, {}), stream);
}
END_TEST

START_TEST(real_video_survives_changes_of_size) {
  const Video sizes[] = {Video("I420", 320, 240), Video("Y444", 33, 17), Video("GRAY8", 1, 1)};
  const Harness direct("dct3denc quantizer=4 ! dct3ddec");
  const Harness linked("dct3denc quantizer=4 ! rtpdct3dpay ! rtpdct3ddepay ! dct3ddec");
  for (int i = 0; i < 3; i++) {
    for (const Harness* harness : {&direct, &linked}) {
      harness->set_input_caps(sizes[i].caps);
      harness->push_frames(sizes[i], 11 * i, 11);
    }
  }
  const Buffers expected = direct.finish();
  const Buffers frames = linked.finish();
  ck_assert_uint_eq(frames.size(), 33);
  for (size_t i = 0; i < frames.size(); i++) {
    ck_assert(same_picture(sizes[i / 11], frames[i].get(), expected[i].get()));
    ck_assert_uint_eq(frames[i]->pts, expected[i]->pts);
  }
}
END_TEST

START_TEST(variable_frame_times_come_back) {
  const Video video("I420", 64, 48, "framerate=0/1");
  const Harness encoder("dct3denc", video.caps);
  for (int i = 0; i < 19; i++) {
    BufferPtr frame = video.frame(i);
    frame->pts = GST_SECOND + i * i * 3'000'001;
    frame->duration = 1'000'000 + i;
    encoder.push(std::move(frame));
  }
  const Buffers stream = encoder.finish();
  assert_same_stream(through_link(stream), stream);
}
END_TEST

START_TEST(frames_follow_the_time_of_their_packets) {
  const Buffers stream = stream_of(fake_groups(1));
  for (const BufferPtr& buffer : stream) {
    buffer->pts = buffer->dts = buffer->pts + 5 * GST_SECOND;
  }
  assert_same_stream(through_link(stream), stream);
}
END_TEST

START_TEST(frame_times_follow_the_playback_rate) {
  // Of a recording, and of an encoder that sees the rate itself.
  const Harness sender(_i ? "dct3denc ! rtpdct3dpay" : "rtpdct3dpay",
                       _i ? Video().caps : DCT3D_CAPS);
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.rate = 2;
  sender.push_event(gst_event_new_segment(&segment));
  if (_i) {
    sender.push_frames(Video(), 0, 8);
  } else {
    sender.push_all(stream_of(fake_groups(1)));
  }
  const Buffers frames = Receiver().receive_without(sender.pull(), {});
  ck_assert_uint_eq(frames.size(), 8);
  ck_assert_uint_eq(frames[7]->pts, 7 * kFrameTime / 2);
  ck_assert_uint_eq(frames[7]->duration, kFrameTime / 2);
}
END_TEST

START_TEST(a_large_group_leaves_in_short_lists) {
  const Harness sender("rtpdct3dpay", DCT3D_CAPS);
  const ObjectPtr<GstPad> pad(
      gst_element_get_static_pad(sender.element("rtpdct3dpay").get(), "src"));
  std::vector<guint> lengths;
  gst_pad_add_probe(
      pad.get(), GST_PAD_PROBE_TYPE_BUFFER_LIST,
      [](GstPad*, GstPadProbeInfo* info, gpointer result) {
        static_cast<std::vector<guint>*>(result)->push_back(
            gst_buffer_list_length(GST_PAD_PROBE_INFO_BUFFER_LIST(info)));
        return GST_PAD_PROBE_OK;
      },
      &lengths, nullptr);
  sender.push_all(stream_of({FakeGroup(0, std::vector<size_t>(40, 1000))}));
  ck_assert((lengths == std::vector<guint>{16, 16, 9}));
}
END_TEST

START_TEST(the_link_adds_no_latency) {
  const Video video;
  const Harness harness("dct3denc ! rtpdct3dpay ! rtpdct3ddepay", video.caps);
  harness.push_frames(video, 0, 8);
  ck_assert_uint_eq(harness.pull().size(), 8);
  ck_assert_uint_eq(gst_harness_query_latency(harness.get()), 8 * kFrameTime);
}
END_TEST

START_TEST(a_damaged_header_is_skipped_with_a_warning) {
  Buffers stream = stream_of(fake_groups(2));
  gst_buffer_memset(stream[0].get(), 20, 0xFF, 1);
  const Harness sender("rtpdct3dpay", DCT3D_CAPS);
  sender.push_all(stream);
  ck_assert_uint_eq(sender.pull().size(), 4);
  assert_mentions(sender.warnings(), "fails its checksum");
}
END_TEST

START_TEST(damaged_slices_are_sent_as_they_are) {
  const Buffers stream = stream_of(fake_groups(1));
  gst_buffer_memset(stream[0].get(), 1000, 0xFF, 200);
  assert_same_stream(through_link(stream), stream);
}
END_TEST

START_TEST(a_group_past_the_limit_is_refused) {
  GroupHeader header = FakeGroup(0).header;
  header.payload_size = rtp::kMaxGroupSize;
  ByteString bytes;
  write_header(header, bytes);
  BufferPtr group(gst_buffer_new_allocate(nullptr, bytes.size() + header.payload_size, nullptr));
  gst_buffer_fill(group.get(), 0, bytes.data(), bytes.size());
  const Harness sender("rtpdct3dpay", DCT3D_CAPS);
  ck_assert_int_eq(sender.push(std::move(group)), GST_FLOW_ERROR);
  assert_mentions(sender.errors(), "64 MiB");
}
END_TEST

START_TEST(decodebin_finds_the_depayloader) {
  const Video video;
  Pipeline pipeline("appsrc name=in ! dct3denc ! rtpdct3dpay ! decodebin ! appsink name=out");
  pipeline.feed_frames(video, 11);
  ck_assert_uint_eq(pipeline.play().size(), 11);
}
END_TEST

START_TEST(a_lossy_link_can_be_recorded) {
  const Buffers packets = payload(encode(Video("I420", 320, 240), 24, "quantizer=4"));
  Buffers kept;
  for (size_t i = 0; i < packets.size(); i++) {
    if (i % 5 != 0) {
      kept.push_back(share(packets[i]));
    }
  }
  const TempFile file("clip");
  const std::string muxer = _i == 0 ? "" : "dct3dparse ! mp4mux ! ";
  Pipeline recorder("appsrc name=in ! rtpdct3ddepay ! " + muxer + "filesink " + file.location());
  recorder.feed(DCT3D_RTP_CAPS, kept);
  recorder.play();
  Pipeline player("filesrc " + file.location() + " ! decodebin ! appsink name=out");
  ck_assert_uint_eq(player.play().size(), 24);
}
END_TEST

int main() {
  return run_gst_suite("rtp sending", {{packets_are_as_documented},
                                       {caps_name_the_encoding_and_the_video},
                                       {any_mtu_is_kept_and_changes_nothing, std::size(kMtus)},
                                       {real_video_survives_changes_of_size},
                                       {variable_frame_times_come_back},
                                       {frames_follow_the_time_of_their_packets},
                                       {frame_times_follow_the_playback_rate, 2},
                                       {a_large_group_leaves_in_short_lists},
                                       {the_link_adds_no_latency},
                                       {a_damaged_header_is_skipped_with_a_warning},
                                       {damaged_slices_are_sent_as_they_are},
                                       {a_group_past_the_limit_is_refused},
                                       {decodebin_finds_the_depayloader},
                                       {a_lossy_link_can_be_recorded, 2}});
}
