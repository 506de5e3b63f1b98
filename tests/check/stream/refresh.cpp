// Files written with intra refresh, which have one key group, still split, join and seek.
#include <algorithm>
#include <filesystem>

#include "elements/caps.h"
#include "tests/check/stream/streams.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr size_t kRound = 12;
constexpr size_t kFrames = 5 * kRound;
const Video& video() {
  static const Video wide("I420", 160, 96);
  return wide;
}

Buffers refreshed() {
  return encode(video(), kFrames, "intra-refresh=true group-size=1 key-int-max=12");
}

struct Container {
  std::string extension;
  std::string muxer;
  std::string splitter;
};

Container container(int number) {
  const std::string splitter = "splitmuxsink async-handling=true max-size-time=1100000000";
  if (number == 0) {
    return {".mp4", "mp4mux", splitter};
  }
  const std::string recipe = kMatroskaRecipe;
  return {".mkv", recipe,
          recipe.substr(0, recipe.rfind(' ') + 1) + splitter + " muxer-factory=matroskamux"};
}

Buffers play_bare(const Data& data) {
  const TempFile file("a.dct3d");
  file.write(data);
  return Pipeline(playback_of(file)).play();
}

START_TEST(a_frame_leaves_the_parser_before_the_next_comes) {
  const Buffers stream = refreshed();
  const Harness parser("dct3dparse", _i ? DCT3D_CAPS : "video/x-dct3d");
  for (size_t i = 0; i < stream.size(); i++) {
    parser.push(buffer_of(bytes_of(stream[i].get())));
    const Buffers parsed = parser.pull();
    ck_assert_uint_eq(parsed.size(), 1);
    ck_assert(is_key(parsed[0]) == is_key(stream[i]));
  }
  ck_assert_uint_eq(gst_harness_query_latency(parser.get()), 0);
}
END_TEST

START_TEST(a_group_that_ends_as_a_header_starts_does_not_wait) {
  size_t lookalikes = 0;
  for (int quantizer = 0; quantizer < 32; quantizer++) {
    const Harness parser("dct3dparse", "video/x-dct3d");
    const std::string properties = "key-int-max=1 quantizer=" + std::to_string(quantizer);
    for (const BufferPtr& group : encode(Video("I420", 32, 16), 48, properties)) {
      const Data bytes = bytes_of(group.get());
      lookalikes += bytes.back() == kMagic[0];
      parser.push(buffer_of(bytes));
      ck_assert_uint_eq(parser.pull().size(), 1);
    }
  }
  ck_assert_uint_gt(lookalikes, 0);
}
END_TEST

START_TEST(a_bare_file_without_its_start_is_exact_after_a_round) {
  const Buffers stream = refreshed();
  const size_t first = next_key(stream, kRound);
  assert_same_bytes(slice(play_bare(bare(slice(stream, first - 3))), kRound),
                    slice(decode(stream), first + kRound));
}
END_TEST

START_TEST(pieces_join_with_no_gap) {
  const Buffers stream = refreshed();
  const Buffers straight = decode(stream);
  const size_t resumed = next_key(stream, 3 * kRound);
  const Buffers pictures =
      play_bare(bare(stream) + bare(slice(stream, 0, kRound)) + bare(slice(stream, resumed)));
  assert_steady(pictures);
  assert_same_bytes(slice(pictures, 0, kFrames + kRound),
                    slice(straight, 0) + slice(straight, 0, kRound));
  assert_same_bytes(slice(pictures, kFrames + 2 * kRound), slice(straight, resumed + kRound));
}
END_TEST

START_TEST(a_container_splits_at_rounds_and_plays_as_one) {
  const auto [extension, muxer, splitting] = container(_i);
  const Buffers stream = refreshed();
  const TempFile pattern("part%d" + extension);
  Pipeline splitter("appsrc name=in ! dct3dparse ! " + splitting + " " + pattern.location());
  splitter.feed(DCT3D_CAPS, stream);
  splitter.play();
  const std::string folder = std::filesystem::path(pattern.path()).parent_path();
  const Buffers straight = decode(stream);
  const std::string decoding = extension + " ! decodebin ! appsink name=out";
  assert_same_bytes(Pipeline("splitmuxsrc location=" + folder + "/part*" + decoding).play(),
                    straight);
  const Buffers second = Pipeline("filesrc location=" + folder + "/part1" + decoding).play();
  const size_t first = next_key(stream, 2 * kRound);
  assert_same_bytes(slice(second, kRound), slice(straight, first + kRound, first + 2 * kRound));
}
END_TEST

START_TEST(after_a_seek_in_a_container_every_picture_is_exact_or_flagged) {
  const Buffers stream = refreshed();
  const TempFile file("a" + container(_i).extension);
  mux(stream, container(_i).muxer, file);
  Pipeline player(playback_of(file));
  const size_t first = 2 * kRound + 5;
  player.seek(first * kFrame);
  const Buffers pictures = player.play();
  assert_steady(pictures, first * kFrame);
  const auto is_flagged = [](const BufferPtr& picture) {
    return GST_BUFFER_FLAG_IS_SET(picture.get(), GST_BUFFER_FLAG_CORRUPTED);
  };
  const size_t flagged = std::ranges::count_if(pictures, is_flagged);
  ck_assert_uint_le(first + flagged, next_key(stream, first));
  assert_same_bytes(slice(pictures, flagged), slice(decode(stream), first + flagged));
}
END_TEST

START_TEST(trick_mode_in_a_container_takes_no_band_for_a_key_frame) {
  const Buffers stream = refreshed();
  const TempFile file("a" + container(_i).extension);
  mux(stream, container(_i).muxer, file);
  Pipeline player(playback_of(file));
  const Buffers straight = player.play();
  player.seek(0, GST_SEEK_FLAG_TRICKMODE | GST_SEEK_FLAG_TRICKMODE_KEY_UNITS, 8);
  assert_same_bytes(player.play(), straight);
  ck_assert(player.warnings().empty());
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("refresh",
                       {{a_frame_leaves_the_parser_before_the_next_comes, 2},
                        {a_group_that_ends_as_a_header_starts_does_not_wait},
                        {a_bare_file_without_its_start_is_exact_after_a_round},
                        {pieces_join_with_no_gap},
                        {a_container_splits_at_rounds_and_plays_as_one, 2},
                        {after_a_seek_in_a_container_every_picture_is_exact_or_flagged, 2},
                        {trick_mode_in_a_container_takes_no_band_for_a_key_frame, 2}});
}
