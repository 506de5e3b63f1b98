// What goes into the encoder comes out of the decoder, and the coding tools do their jobs.
#include "tests/check/codec/video.h"
#include "tests/check/suite.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

double round_trip_psnr(const Video& video, const Setup& setup) {
  const Video result = decode(encode(video, setup)).video;
  ck_assert_uint_eq(result.frames, video.frames);
  return psnr(video.samples, result.samples);
}

/// Bits per second, of groups of eight frames at 25 a second.
double rate_of(std::span<const Packet> groups) { return 25.0 * size_of(groups) / groups.size(); }

}  // namespace

START_TEST(noise_comes_back_above_45_db_at_quantizer_4) {
  const Setup setup = {{.transform = kTransforms[_i], .quantizer = 4}};
  const auto extremes = [](int c, int x, int y, int t) { return noise(c, x, y, t) % 2 * 255; };
  ck_assert_double_gt(round_trip_psnr(render({64, 32}, 16, noise), setup), 45);
  ck_assert_double_gt(round_trip_psnr(render({64, 32}, 16, extremes), setup), 45);
}
END_TEST

// A sum that wraps turns black into white, far past what the step explains.
START_TEST(extreme_pictures_overflow_at_no_quantizer) {
  const Video video = render({64, 16, Layout::kGray8}, 24, [](int, int x, int y, int t) {
    const int flips[] = {t / 8,         t,
                         t / 4,         x + t / 8,
                         x + y + t,     x / 4 + y / 4 + t / 8,
                         y / 2 + t / 2, noise(0, x, y, t)};
    // Some grey keeps the noise off the lattice on which all rounding errors add up in one pixel.
    return x >= 56 && noise(1, x, y, t) < 32 ? 100 : flips[x / 8] % 2 * 255;
  });
  for (int quantizer = 0; quantizer <= 51; quantizer++) {
    const Video result = decode(encode(video, {{kTransforms[_i], quantizer}})).video;
    const double step = std::exp2((quantizer - 4) / 6.0);
    int worst = 0;
    for (size_t i = 0; i < video.samples.size(); i++) {
      worst = std::max(worst, std::abs(video.samples[i] - result.samples[i]));
    }
    ck_assert_double_le(worst, 3 + 4 * step);
    ck_assert_double_gt(psnr(video.samples, result.samples),
                        20 * std::log10(255 / (0.5 + 0.6 * step)));
  }
}
END_TEST

START_TEST(any_size_and_frame_count_comes_back) {
  constexpr Layout kLayouts[] = {Layout::kI420, Layout::kY42b, Layout::kY444, Layout::kGray8};
  size_t frames = 1;
  for (const int width : {1, 7, 9, 64, 67, 131}) {
    for (const int height : {1, 8, 17, 65}) {
      const Video video = render({width, height, kLayouts[_i]}, frames++ % 17 + 1, pan);
      ck_assert_double_gt(round_trip_psnr(video, {{.quantizer = 10}}), 46);
    }
  }
}
END_TEST

START_TEST(back_end_and_thread_count_change_no_bit) {
  const Video video = render({200, 530}, 11, _i % 2 ? pan : yard);
  Setup setup = {{.transform = kTransforms[_i], .bitrate = _i % 3 ? 0U : 2'000'000U},
                 Backend::kScalar};
  const Stream expected = encode(video, setup);
  const Video pictures = decode(expected, Backend::kScalar).video;
  for (const Backend backend : {Backend::kOrc, Backend::kAuto}) {
    setup.backend = backend;
    setup.threads++;
    ck_assert(encode(video, setup) == expected);
    ck_assert(decode(expected, backend, setup.threads).video.samples == pictures.samples);
  }
}
END_TEST

START_TEST(unchanged_video_costs_almost_nothing) {
  const Stream stream =
      encode(render({320, 240}, 24, [](int c, int x, int y, int) { return landscape(c, x, y); }));
  ck_assert_uint_gt(stream[0].size(), 10'000);
  ck_assert_uint_lt(stream[2].size(), 100);
}
END_TEST

START_TEST(pans_and_scrolling_are_followed) {
  const Scene scroll = [](int c, int x, int y, int t) { return landscape(c, x, y + 30 * (t / 5)); };
  const Video video = render({256, 192}, 16, _i == 0 ? Scene(pan) : scroll);
  const Stream stream = encode(video);
  const Shift expected = _i == 0 ? Shift{256 - 30, 30} : Shift{0, 192 - 90};
  ck_assert(read_header(stream[1]).shifts[7] == expected);
  ck_assert(read_header(encode(video, {{.quantizer = 51}})[1]).shifts[7] == expected);
  ck_assert_uint_lt(size_of(stream), size_of(encode(video, {{.key_interval = 1}})) / 3);
  ck_assert_double_gt(psnr(video.samples, decode(stream).video.samples), 38);
}
END_TEST

START_TEST(key_frames_fall_on_the_interval) {
  std::vector<size_t> keys;
  size_t frame = 0;
  for (const Packet& packet : encode(render({16, 16}, 45, yard), {{.key_interval = 20}})) {
    const GroupHeader header = read_header(packet);
    if (header.key) {
      keys.push_back(frame);
    }
    frame += header.frame_count;
  }
  ck_assert((keys == std::vector<size_t>{0, 20, 40}));
}
END_TEST

START_TEST(a_custom_volume_weights_the_frequency_that_it_names) {
  Setup setup = {{.quantizer = 10, .volume_kind = VolumeKind::kCustom, .key_interval = 8}};
  for (size_t i = 0; i < 512; i++) {
    setup.settings.custom_volume[i] = i % 8 == 0 ? kUnitWeight : 255;  // Coarse across.
  }
  const VideoFormat format = {64, 64, Layout::kGray8};
  const Video rows = render(format, 8, [](int, int, int y, int) { return noise(0, 0, y, 0); });
  const Video columns = render(format, 8, [](int, int x, int, int) { return noise(0, x, 0, 0); });
  ck_assert_double_gt(round_trip_psnr(rows, setup), round_trip_psnr(columns, setup) + 6);
}
END_TEST

START_TEST(a_region_is_sharper_and_the_rest_is_not) {
  const Video video = render({256, 128, Layout::kGray8}, 8, _i == 0 ? yard : pan);
  const auto rows_psnr = [&](const Setup& setup, size_t first) {
    const Video result = decode(encode(video, setup)).video;
    return psnr(video.span(7, 1).subspan(256 * first, 256 * 16),
                result.span(7, 1).subspan(256 * first, 256 * 16));
  };
  const Setup plain = {{.quantizer = 36, .region_offset = -18}};
  Setup marked = plain;
  marked.regions = {{0, 48, 1000, 16}};
  ck_assert_double_gt(rows_psnr(marked, 48), rows_psnr(plain, 48) + 6);
  ck_assert_double_eq_tol(rows_psnr(marked, 104), rows_psnr(plain, 104), 0.3);
}
END_TEST

START_TEST(the_bit_rate_holds_over_ten_seconds_without_bursts) {
  constexpr size_t kIntervals[] = {8, 64, 250};
  constexpr uint64_t kRate = 120'000;
  const Video video = render({128, 96}, 256, [](int c, int x, int y, int t) {
    const int cut = t < 100 ? 0 : 1000;
    return yard(c, x, y + (y < 48 ? 0 : cut), t) + noise(c, x, y, t) / 32;
  });
  const Stream stream = encode(video, {{.bitrate = kRate, .key_interval = kIntervals[_i]}});
  double bits = 0;
  for (const Packet& packet : stream) {
    bits += 8.0 * (packet.size() + kMarkerSize * (read_header(packet).frame_count - 1));
    ck_assert_double_lt(8.0 * packet.size(), 1.25 * kRate);
  }
  ck_assert_double_eq_tol(bits / (256 / 25.0) / kRate, 1, 0.05);
}
END_TEST

// A scene comes to rest. It then costs little, unless a much finer step renews all of it.
START_TEST(unspent_bits_do_not_come_out_as_a_burst) {
  constexpr uint64_t kRate = 150'000;
  constexpr int kMovingGroups = 12;
  const Video video =
      render({128, 96}, size_t{8} * (kMovingGroups + 6), [](int c, int x, int y, int t) {
        return landscape(c, x, y + 1000 * std::min(t / 4, 2 * kMovingGroups));
      });
  const Stream stream = encode(video, {{.bitrate = kRate, .key_interval = 1000}});
  const auto rest = std::span(stream).subspan(kMovingGroups);
  ck_assert_double_lt(rate_of(rest), 1.2 * kRate);
  ck_assert_double_gt(rate_of(rest), 0.5 * kRate);
  ck_assert_double_lt(8.0 * std::ranges::max(rest, {}, &Packet::size).size(), 0.8 * kRate);
}
END_TEST

START_TEST(the_bit_rate_follows_a_change) {
  const Video video = render({128, 96}, 384, [](int c, int x, int y, int t) {
    return yard(c, x, y, t) + noise(c, x, y, t) / 16;
  });
  const Stream stream = encode(video, {.adjust = [](size_t frame, EncoderSettings& settings) {
                                 settings.bitrate = frame < 128 ? 600'000 : 200'000;
                               }});
  ck_assert_double_eq_tol(rate_of(std::span(stream).first(16)) / 600'000, 1, 0.1);
  ck_assert_double_eq_tol(rate_of(std::span(stream).subspan(16)) / 200'000, 1, 0.05);
}
END_TEST

int main() {
  constexpr int kAll = kTransforms.size();
  return run_suite("coding", {{noise_comes_back_above_45_db_at_quantizer_4, kAll},
                              {extreme_pictures_overflow_at_no_quantizer, kAll},
                              {any_size_and_frame_count_comes_back, 4},
                              {back_end_and_thread_count_change_no_bit, kAll},
                              {unchanged_video_costs_almost_nothing},
                              {pans_and_scrolling_are_followed, 2},
                              {key_frames_fall_on_the_interval},
                              {a_custom_volume_weights_the_frequency_that_it_names},
                              {a_region_is_sharper_and_the_rest_is_not, 2},
                              {the_bit_rate_holds_over_ten_seconds_without_bursts, 3},
                              {unspent_bits_do_not_come_out_as_a_burst},
                              {the_bit_rate_follows_a_change}});
}
