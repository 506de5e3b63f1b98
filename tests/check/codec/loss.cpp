// What the decoder shows in place of tiles that never came.
#include "tests/check/codec/video.h"
#include "tests/check/suite.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr VideoFormat kFormat = {250, 186};

/// Decodes with one thread, and fails unless more give the same.
Decoded decode_alike(const Stream& stream) {
  Decoded decoded = decode(stream);
  ck_assert(decode(stream, Backend::kAuto, 3).video.samples == decoded.video.samples);
  return decoded;
}

/// Spoils the slice that holds a tile.
void lose_tile(Packet& packet, size_t tile) {
  std::vector<Slice> slices;
  find_slices(payload_of(packet), SIZE_MAX, slices);
  const auto slice = std::ranges::upper_bound(slices, tile, {}, &Slice::first_tile) - 1;
  packet[slice->whole.data() - packet.data()] ^= 0xFF;
}

double frame_psnr(const Video& a, const Video& b, size_t frame) {
  return psnr(a.span(frame, 1), b.span(frame, 1));
}

/// Far from grey, and brighter to the right.
int dusk(int c, int x, int y, int) { return 10 + x / 4 + noise(c, x, y, 0) / 32; }

}  // namespace

// The camera stands, or pans and then stands, or pans on.
START_TEST(a_key_group_with_a_lost_slice_keeps_the_tiles_in_their_places) {
  const int moving_frames[] = {0, 11, 24};
  const Video video = render(kFormat, 24, [&](int c, int x, int y, int t) {
    return pan(c, x, y, std::min(t, moving_frames[_i % 3]));
  });
  Stream stream = encode(video, {{.transform = _i < 3 ? Transform::kIct : Transform::kSdct,
                                  .quantizer = 16,
                                  .key_interval = 16,
                                  .group_size = 4}});
  const Video exact = decode(stream).video;
  lose_tile(stream[4], 21);
  const Decoded decoded = decode_alike(stream);
  ck_assert_uint_gt(decoded.reports[4].concealed_tiles, 0);
  for (const size_t frame : {16, 23}) {
    ck_assert_double_gt(frame_psnr(exact, decoded.video, frame), _i % 3 < 2 ? 50 : 40);
  }
}
END_TEST

START_TEST(a_lost_key_group_misplaces_nothing) {
  const Video video =
      render(kFormat, 24, [](int c, int x, int y, int t) { return pan(c, x, y, std::min(t, 11)); });
  Stream stream = encode(video, {{.quantizer = 16, .key_interval = 16, .group_size = 4}});
  stream.erase(stream.begin() + 4);
  const Decoded decoded = decode_alike(stream);
  ck_assert(decoded.reports[4].follows_gap);
  ck_assert_double_gt(psnr(video.span(23, 1), decoded.video.span(19, 1)), 38);
}
END_TEST

START_TEST(a_band_with_a_lost_slice_keeps_its_tiles) {
  const Video video = render(kFormat, 8, [](int c, int x, int y, int) { return pan(c, x, y, 0); });
  Stream stream = encode(video, {{.key_interval = 6, .group_size = 1, .intra_refresh = true}});
  lose_tile(stream[3], read_header(stream[3]).refresh.first + 1);
  const Decoded decoded = decode_alike(stream);
  ck_assert_uint_gt(decoded.reports[3].concealed_tiles, 0);
  ck_assert_double_gt(frame_psnr(decode(encode(video)).video, decoded.video, 3), 40);
}
END_TEST

START_TEST(tiles_never_seen_or_of_an_earlier_scene_borrow_from_their_neighbours) {
  const size_t first = _i == 0 ? 0 : 8;
  const Video video = render(kFormat, first + 8, [&](int c, int x, int y, size_t t) {
    return t < first ? 220 : dusk(c, x, y, 0);
  });
  Stream stream = encode(video, {{.quantizer = 16, .key_interval = 8}});
  lose_tile(stream.back(), 21);
  const Decoded decoded = decode_alike(stream);
  ck_assert_uint_gt(decoded.reports.back().concealed_tiles, 0);
  ck_assert_double_gt(frame_psnr(video, decoded.video, first), 40);
}
END_TEST

START_TEST(a_late_joiner_sees_the_colours_of_the_first_band) {
  const Video video = render(kFormat, 4, dusk);
  const Stream stream =
      encode(video, {{.key_interval = 8, .group_size = 1, .intra_refresh = true}});
  const Decoded decoded = decode_alike({stream.begin() + 3, stream.end()});
  ck_assert_uint_gt(decoded.reports[0].inexact_tiles, decoded.reports[0].tiles / 2);
  ck_assert_double_gt(frame_psnr(video, decoded.video, 0), 24);  // Grey would have 10 dB.
}
END_TEST

int main() {
  return run_suite("loss",
                   {{a_key_group_with_a_lost_slice_keeps_the_tiles_in_their_places, 6},
                    {a_lost_key_group_misplaces_nothing},
                    {a_band_with_a_lost_slice_keeps_its_tiles},
                    {tiles_never_seen_or_of_an_earlier_scene_borrow_from_their_neighbours, 2},
                    {a_late_joiner_sees_the_colours_of_the_first_band}});
}
