// Damaged, foreign and oversized input gets a clear warning or error, and costs no more than it
// must.
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <random>

#include "codec/format/header.h"
#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

/// Three key intervals of two groups each, and what they decode to when sound.
struct Stream {
  template <class Edit>
  void edit(size_t index, Edit change) {
    std::vector<uint8_t> bytes = bytes_of(buffers[index].get());
    change(bytes);
    buffers[index] = buffer_of(bytes, buffers[index].get());
  }

  /// Decodes, and checks that the last key interval is untouched.
  Buffers play(const Harness& harness) const {
    harness.push_all(buffers);
    Buffers pictures = harness.finish();
    ck_assert(harness.errors().empty());
    assert_same(video, std::span(pictures).last(16), std::span(sound).last(16));
    return pictures;
  }

  Video video{"I420", 192, 64};
  Buffers buffers = encode(video, 48, "quantizer=10 key-int-max=16");
  Buffers sound = decode(buffers);
};

bool is_corrupted(const BufferPtr& picture) {
  return GST_BUFFER_FLAG_IS_SET(picture.get(), GST_BUFFER_FLAG_CORRUPTED);
}

void flip_middle(std::vector<uint8_t>& bytes) { bytes[bytes.size() / 2] ^= 1; }

void reseal(std::vector<uint8_t>& bytes) {
  const std::vector<uint8_t> fields(bytes.begin(),
                                    bytes.begin() + header_size(bytes).value() - kChecksumSize);
  bytes.clear();
  ByteWriter writer(bytes);
  writer.bytes(fields);
  writer.seal();
}

/// A header with no slices, which still asks for eight pictures.
BufferPtr claim(int width, int height) {
  std::vector<uint8_t> bytes;
  write_header({.format = {width, height, Layout::kY444}, .frame_count = kGroupFrames}, bytes);
  return buffer_of(bytes);
}

/// Lets this test's process take that much more memory, and five seconds of CPU time.
void cap_resources(rlim_t megabytes) {
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  ck_assert_uint_gt(pages, 0);
  const rlimit memory = {pages * getpagesize() + (megabytes << 20), RLIM_INFINITY};
  const rlimit time = {5, RLIM_INFINITY};
  ck_assert(setrlimit(RLIMIT_AS, &memory) == 0 && setrlimit(RLIMIT_CPU, &time) == 0);
}

// A sanitizer's allocator ends the process when it is refused memory.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define DCT3D_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define DCT3D_SANITIZED
#endif
#endif
#ifdef DCT3D_SANITIZED
constexpr int kMemoryRuns = 0;
#else
constexpr int kMemoryRuns = 3;
#endif

}  // namespace

START_TEST(a_bad_slice_is_concealed_until_the_next_key_group) {
  Stream stream;
  const size_t head = 16 + 8 * _i;
  stream.edit(head, flip_middle);
  const Harness harness("dct3ddec", DCT3D_CAPS);
  const Buffers pictures = stream.play(harness);
  const std::vector<std::string> warnings = harness.warnings();
  ck_assert_uint_eq(warnings.size(), 1);
  assert_mentions(warnings, "concealed");
  ck_assert_uint_eq(pictures.size(), 48);
  for (size_t i = 0; i < pictures.size(); i++) {
    ck_assert_int_eq(is_corrupted(pictures[i]), i >= head && i < 32);
    ck_assert_double_gt(psnr(stream.video, pictures[i].get(), stream.sound[i].get()), 18);
  }
}
END_TEST

START_TEST(a_bad_header_costs_its_group) {
  Stream stream;
  stream.edit(16, [](std::vector<uint8_t>& bytes) { bytes[14] ^= 1; });
  const Harness harness("dct3ddec", DCT3D_CAPS);
  const Buffers pictures = stream.play(harness);
  assert_mentions(harness.warnings(), "checksum");
  ck_assert_uint_eq(pictures.size(), 40);
  ck_assert(is_corrupted(pictures[16]));
}
END_TEST

START_TEST(a_lost_head_costs_its_group) {
  Stream stream;
  stream.buffers.erase(stream.buffers.begin() + 16);
  const Harness harness("dct3ddec", DCT3D_CAPS);
  const Buffers pictures = stream.play(harness);
  assert_mentions(harness.warnings(), "is missing");
  ck_assert_uint_eq(pictures.size(), 40);
  ck_assert(is_corrupted(pictures[16]));
}
END_TEST

START_TEST(a_bad_marker_costs_its_frame) {
  Stream stream;
  stream.edit(3, [&](std::vector<uint8_t>& bytes) {
    if (_i < std::ssize(bytes)) {
      bytes[_i] ^= 1;
    } else {
      bytes.clear();
    }
  });
  const Harness harness("dct3ddec", DCT3D_CAPS);
  const Buffers pictures = stream.play(harness);
  assert_mentions(harness.warnings(), "marker");
  stream.sound.erase(stream.sound.begin() + 3);
  assert_same(stream.video, pictures, stream.sound);
}
END_TEST

START_TEST(no_damage_goes_unreported_or_outlasts_a_key_group) {
  Stream stream;
  std::mt19937 random(_i);
  for (int round = 0; round < 10; round++) {
    const size_t head = 8 * (random() % 4);
    BufferPtr original = share(stream.buffers[head]);
    stream.edit(head, [&](std::vector<uint8_t>& bytes) {
      const size_t place = random() % (round % 3 == 0 ? 64 : bytes.size());
      if (round % 2) {
        bytes.resize(place);
      } else {
        bytes[place] ^= 1 + random() % 255;
      }
    });
    const Harness harness("dct3ddec", DCT3D_CAPS);
    stream.play(harness);
    assert_mentions(harness.warnings(), "Damaged dct3d stream");
    stream.buffers[head] = std::move(original);
  }
}
END_TEST

START_TEST(corrupted_frames_are_discarded_if_asked) {
  Stream stream;
  stream.edit(24, flip_middle);
  ck_assert_uint_eq(
      stream.play(Harness("dct3ddec discard-corrupted-frames=true", DCT3D_CAPS)).size(), 40);
}
END_TEST

START_TEST(damage_is_an_error_if_asked) {
  Stream stream;
  stream.edit(0, flip_middle);
  const Harness harness("dct3ddec max-errors=0", DCT3D_CAPS);
  ck_assert_int_eq(harness.push(share(stream.buffers[0])), GST_FLOW_ERROR);
  assert_mentions(harness.errors(), "concealed");
}
END_TEST

START_TEST(damage_requests_a_key_frame_if_asked) {
  Stream stream;
  stream.edit(8, flip_middle);
  const Harness harness(
      std::string("dct3ddec automatic-request-sync-points=") + (_i ? "true" : "false"), DCT3D_CAPS);
  stream.play(harness);
  int requests = 0;
  while (const EventPtr event{gst_harness_try_pull_upstream_event(harness.get())}) {
    requests += gst_video_event_is_force_key_unit(event.get());
  }
  ck_assert_int_eq(requests > 0, _i);
}
END_TEST

START_TEST(an_unknown_version_or_tool_is_refused_by_name) {
  Stream stream;
  stream.edit(0, [&](std::vector<uint8_t>& bytes) {
    bytes[_i ? kHeaderPrefixSize : kMagic.size()] = 64;
    reseal(bytes);
  });
  const Harness harness("dct3ddec", DCT3D_CAPS);
  ck_assert_int_eq(harness.push(share(stream.buffers[0])), GST_FLOW_ERROR);
  assert_mentions(harness.errors(), _i ? "unknown tool flag (6)" : "unknown format version (64)");
}
END_TEST

START_TEST(foreign_data_gets_one_warning_and_an_error) {
  Pipeline pipeline(
      "videotestsrc num-buffers=20 ! video/x-raw, width=16, height=16 ! "
      "capssetter join=false replace=true caps=video/x-dct3d,parsed=true ! dct3ddec ! fakesink");
  assert_mentions({pipeline.play_to_error()}, "Nothing in this stream is dct3d video");
  ck_assert_uint_eq(pipeline.warnings().size(), 1);
}
END_TEST

START_TEST(bytes_without_caps_are_not_taken_for_frames) {
  const TempFile file("clip.dct3d");
  file.write(bytes_of(Stream().buffers[0].get()));
  Pipeline pipeline("filesrc " + file.location() + " ! dct3ddec ! fakesink");
  assert_mentions({pipeline.play_to_error()}, "dct3dparse");
}
END_TEST

START_TEST(a_raw_frame_that_is_too_short_is_an_error) {
  const Harness harness("dct3denc", Video().caps);
  ck_assert_int_eq(harness.push(Video("I420", 64, 46).frame(0)), GST_FLOW_ERROR);
  assert_mentions(harness.errors(), "does not hold the video frame");
}
END_TEST

START_TEST(sizes_past_the_limits_are_refused_before_any_allocation) {
  const Harness encoder("dct3denc");
  const Harness decoder("dct3ddec", DCT3D_CAPS);
  if (kMemoryRuns > 0) {
    cap_resources(16);
  }
  encoder.set_input_caps(Video("I420", 8192, 8193).caps);
  assert_mentions(encoder.errors(), "8192x8193 is outside the limits");
  for (const auto& [width, height] : {std::pair(8193, 8192), {16385, 1}, {INT32_MAX, INT32_MAX}}) {
    ck_assert_int_eq(decoder.push(claim(width, height)), GST_FLOW_ERROR);
    assert_mentions(decoder.errors(), "outside the limits");
  }
}
END_TEST

START_TEST(caps_downstream_lower_the_limit) {
  const Harness harness("dct3ddec ! video/x-raw, width=[1, 1920] ! identity", DCT3D_CAPS);
  if (kMemoryRuns > 0) {
    cap_resources(16);
  }
  ck_assert_int_eq(harness.push(claim(8192, 8192)), GST_FLOW_NOT_NEGOTIATED);
}
END_TEST

START_TEST(a_small_packet_that_claims_more_memory_than_there_is_gets_an_error) {
  constexpr std::array kDownstream = {"identity", "video/x-raw, format=I420 ! identity",
                                      "videoconvert ! video/x-raw, format=RGB ! identity"};
  const Harness harness(std::string("dct3ddec ! ") + kDownstream[_i], DCT3D_CAPS);
  const Buffers stream = encode(Video(), 8);
  cap_resources(500);
  ck_assert_int_eq(harness.push(claim(8192, 8192)), GST_FLOW_ERROR);
  assert_mentions(harness.errors(), "not enough memory");
  harness.push_all(stream);
  ck_assert_uint_eq(harness.pull().size(), 8);
}
END_TEST

START_TEST(small_packets_take_no_more_than_ten_bytes_for_each_sample) {
  constexpr int kSide = 1024;
  constexpr rlim_t kMegasamples = 3;
  const Harness harness("dct3ddec threads=1", DCT3D_CAPS);
  cap_resources(10 * kMegasamples + 8);
  for (int packet = 0; packet < 20; packet++) {
    ck_assert_int_eq(harness.push(claim(kSide, kSide)), GST_FLOW_OK);
    ck_assert_uint_eq(harness.pull().size(), 1);
  }
}
END_TEST

START_TEST(an_encoder_short_of_memory_says_so) {
  const Harness harness("dct3denc");
  cap_resources(16);
  harness.set_input_caps(Video(kLayouts[_i], 8192, 8192).caps);
  assert_mentions(harness.errors(), "not enough memory");
}
END_TEST

int main() {
  return run_gst_suite(
      "damage", {{a_bad_slice_is_concealed_until_the_next_key_group, 2},
                 {a_bad_header_costs_its_group},
                 {a_lost_head_costs_its_group},
                 {a_bad_marker_costs_its_frame, kMarkerSize + 1},
                 {no_damage_goes_unreported_or_outlasts_a_key_group, 3},
                 {corrupted_frames_are_discarded_if_asked},
                 {damage_is_an_error_if_asked},
                 {damage_requests_a_key_frame_if_asked, 2},
                 {an_unknown_version_or_tool_is_refused_by_name, 2},
                 {foreign_data_gets_one_warning_and_an_error},
                 {bytes_without_caps_are_not_taken_for_frames},
                 {a_raw_frame_that_is_too_short_is_an_error},
                 {sizes_past_the_limits_are_refused_before_any_allocation},
                 {caps_downstream_lower_the_limit},
                 {a_small_packet_that_claims_more_memory_than_there_is_gets_an_error, kMemoryRuns},
                 {small_packets_take_no_more_than_ten_bytes_for_each_sample, kMemoryRuns > 0},
                 {an_encoder_short_of_memory_says_so, kMemoryRuns}});
}
