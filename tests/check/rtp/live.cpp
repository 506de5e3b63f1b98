// Real streams over RTP: frame by frame, with intra refresh, and in version 1.
#include "tests/check/rtp/link.h"
#include "tests/check/support/pipeline.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr int kRound = 12;
constexpr const char* kLive = "group-size=1 intra-refresh=true key-int-max=12";
constexpr const char* kGoldenFile = GOLDEN_FOLDER "/lodct.v1.dct3d";

/// A stream of five rounds, with several packets to a frame.
struct Link {
  explicit Link(const std::string& properties = "")
      : receiver("rtpdct3ddepay " + properties + " ! dct3ddec") {}

  /// Returns the pictures that come out.
  Buffers send(int frame, bool whole = true) const {
    sender.push(share(stream[frame]));
    Buffers packets = sender.pull();
    ck_assert_uint_ge(packets.size(), 3);
    if (!whole) {
      packets.erase(packets.begin() + 1);
    }
    receiver.push_all(packets);
    return receiver.pull();
  }

  void assert_exact_from(int first) const {
    for (int i = first; i < 5 * kRound; i++) {
      const Buffers shown = send(i);
      ck_assert_uint_eq(shown.size(), 1);
      ck_assert_uint_eq(shown[0]->pts, pictures[i]->pts);
      ck_assert_msg(same_picture(video, shown[0].get(), pictures[i].get()), "picture %d", i);
    }
  }

  Video video{"I420", 160, 96};
  Buffers stream = encode(video, 5 * kRound, kLive);
  Buffers pictures = decode(stream);
  Harness sender{"rtpdct3dpay mtu=200", DCT3D_CAPS};
  Receiver receiver;
};

}  // namespace

START_TEST(each_frame_is_decoded_before_the_next_is_captured) {
  const Video video;
  const Harness harness(std::string("dct3denc ") + kLive +
                            " ! dct3dparse ! rtpdct3dpay ! rtpdct3ddepay ! dct3dparse ! dct3ddec",
                        video.caps);
  for (int i = 0; i < 2 * kRound; i++) {
    harness.push_frames(video, i, 1);
    const Buffers shown = harness.pull();
    ck_assert_uint_eq(shown.size(), 1);
    ck_assert_uint_eq(shown[0]->pts, i * kFrameTime);
  }
  ck_assert_uint_le(gst_harness_query_latency(harness.get()), kFrameTime);
}
END_TEST

START_TEST(a_late_receiver_needs_no_key_group) {
  const Link link;
  for (int i = kRound + 3; i < 3 * kRound + 3; i++) {
    ck_assert_uint_eq(link.send(i).size(), 1);
  }
  link.assert_exact_from(3 * kRound + 3);
  ck_assert(link.receiver.warnings().empty());
}
END_TEST

START_TEST(a_loss_is_gone_within_two_rounds) {
  const Link link;
  for (int i = 0; i < 3 * kRound + 4; i++) {
    if (i != kRound + 2) {
      ck_assert_uint_eq(link.send(i, i != 0 && i != kRound + 4).size(), 1);
    }
  }
  link.assert_exact_from(3 * kRound + 4);
}
END_TEST

START_TEST(wait_for_keyframe_takes_a_whole_round_for_one) {
  const Link link("wait-for-keyframe=true");
  const int exact = static_cast<int>(next_key(link.stream, 3 * kRound));
  for (int i = 0; i < exact; i++) {
    ck_assert_uint_eq(link.send(i, i != kRound + 4).size(), i < kRound + 4);
  }
  link.assert_exact_from(exact);
}
END_TEST

START_TEST(a_late_receiver_can_ask_for_a_key_group) {
  const Video video;
  const Harness harness(std::string("dct3denc ") + kLive +
                            " ! rtpdct3dpay ! valve ! rtpdct3ddepay request-keyframe=true",
                        video.caps);
  harness.set("valve", "drop", "true");
  harness.push_frames(video, 0, kRound + 1);
  harness.set("valve", "drop", "false");
  harness.push_frames(video, kRound + 1, kRound);
  int keys = 0;
  for (const BufferPtr& group : harness.pull()) {
    keys += read_header(bytes_of(group.get())).key;
  }
  ck_assert_int_eq(keys, 1);
}
END_TEST

START_TEST(version_1_still_travels_and_version_2_may_follow) {
  const std::string source =
      std::string("filesrc location=\"") + kGoldenFile + "\" ! dct3dparse ! ";
  const Buffers old = Pipeline(source + "appsink name=out").play();
  const Buffers current = encode(Video(), 10);
  const Harness link("rtpdct3dpay mtu=200 ! rtpdct3ddepay", DCT3D_CAPS);
  for (const Buffers* stream : {&old, &current}) {
    link.push_all(*stream);
    const Buffers received = link.pull();
    ck_assert_uint_eq(received.size(), stream->size());
    for (size_t i = 0; i < received.size(); i++) {
      ck_assert(bytes_of(received[i].get()) == bytes_of((*stream)[i].get()));
    }
  }

  Buffers packets = payload(old, "mtu=200");
  packets.erase(packets.begin() + 2);
  const Buffers salvaged = Receiver().receive_without(packets, {});
  ck_assert_uint_eq(bytes_of(salvaged[0].get())[kMagic.size()], 1);
  ck_assert_uint_eq(decode(salvaged).size(), old.size());
}
END_TEST

int main() {
  return run_gst_suite("rtp live", {{each_frame_is_decoded_before_the_next_is_captured},
                                    {a_late_receiver_needs_no_key_group},
                                    {a_loss_is_gone_within_two_rounds},
                                    {wait_for_keyframe_takes_a_whole_round_for_one},
                                    {a_late_receiver_can_ask_for_a_key_group},
                                    {version_1_still_travels_and_version_2_may_follow}});
}
