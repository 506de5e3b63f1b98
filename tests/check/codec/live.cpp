// Short groups and intra-refresh: even sizes, rounds, and streams that mend themselves.
#include <random>

#include "tests/check/codec/video.h"
#include "tests/check/suite.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr double kFrameRate = 25;

int photograph(int c, int x, int y, int) { return landscape(c, x, y); }
int half_blank(int c, int x, int y, int) { return y < 64 ? 16 : noise(c, x, y, 0); }
int lone_logo(int c, int x, int y, int) { return x < 40 && y < 24 ? noise(c, x, y, 0) : 200; }
int camera(int c, int x, int y, int t) { return yard(c, x, y, t) + noise(c, x, y, t) / 32; }
/// As from a codec that leaves other errors in each of its key frames.
int recompressed(int c, int x, int y, int t) {
  return landscape(c, x, y) + (noise(c, x / 4, y / 4, t / 20) - 128) / 48;
}

/// Draws a scene that never changes only once.
Video hold(const VideoFormat& format, size_t frames, const Scene& scene) {
  const Video one = render(format, 1, scene);
  Video video(format, frames);
  for (size_t t = 0; t < frames; t++) {
    std::ranges::copy(one.samples, &video.samples[t * one.samples.size()]);
  }
  return video;
}

EncoderSettings refreshing(size_t group_size, size_t key_interval, uint64_t bitrate = 0) {
  return {.bitrate = bitrate,
          .key_interval = key_interval,
          .group_size = group_size,
          .intra_refresh = true};
}

size_t largest(std::span<const Packet> groups) {
  return std::ranges::max(groups, {}, &Packet::size).size();
}

/// The first frames of the groups for which this holds.
template <class Predicate>
std::vector<size_t> frames_where(const Stream& stream, Predicate holds) {
  std::vector<size_t> frames;
  size_t frame = 0;
  for (const Packet& packet : stream) {
    const GroupHeader header = read_header(packet);
    if (std::invoke(holds, header)) {
      frames.push_back(frame);
    }
    frame += header.frame_count;
  }
  return frames;
}

/// The most that waits at a link of the bit rate beyond one group's share, in frames.
double buffer_of(const Stream& stream, double bitrate) {
  double level = 0, most = 0;
  for (const Packet& packet : stream) {
    level = std::max(
        0.0, level + 8 * packet.size() * kFrameRate / bitrate - read_header(packet).frame_count);
    most = std::max(most, level);
  }
  return most;
}

/// The bytes that a PSNR takes, between the quantizers on either side of it.
double size_at(double decibels, const Video& video, EncoderSettings settings) {
  double coarser_size = 0, coarser_quality = 0;
  for (settings.quantizer = 40;; settings.quantizer -= 2) {
    const Stream stream = encode(video, {settings});
    const double size = size_of(stream);
    const double quality = psnr(video.samples, decode(stream).video.samples);
    if (quality >= decibels) {
      return std::lerp(size, coarser_size, (quality - decibels) / (quality - coarser_quality));
    }
    coarser_size = size;
    coarser_quality = quality;
  }
}

/// Fails unless every round's bands cover the picture in order, or a key group ends it.
void assert_whole_rounds(const Stream& stream) {
  const size_t tiles = Tiling(read_header(stream[0]).format).tile_count();
  size_t next = 0;
  for (const Packet& packet : stream) {
    const GroupHeader header = read_header(packet);
    if (header.key) {
      next = SIZE_MAX;
    } else if (const Band band = header.refresh; band.count > 0) {
      ck_assert(next == SIZE_MAX ? band.first <= 1 : band.first == next % tiles);
      next = band.first + band.count;
    }
  }
}

}  // namespace

START_TEST(no_frame_of_steady_video_is_a_burst) {
  const struct {
    VideoFormat format;
    Scene scene;
  } kCases[] = {{{320, 128}, photograph}, {{320, 128}, half_blank}, {{320, 128}, lone_logo},
                {{64, 48}, photograph},   {{16, 16}, photograph},   {{128, 48}, camera}};
  const auto& [format, scene] = kCases[_i];
  const Video video = _i < 5 ? hold(format, 200, scene) : render(format, 200, scene);
  for (const auto& [group_size, quantizer] : {std::pair{1, 18}, {1, 24}, {1, 30}, {4, 24}}) {
    EncoderSettings settings = refreshing(group_size, 64);
    settings.quantizer = quantizer;
    for (int pass = 0; pass < 2; pass++) {
      const Stream stream = encode(video, {settings});
      const auto later = std::span(stream).subspan(1);
      const double mean = 1.0 * size_of(later) / later.size();
      ck_assert_msg(largest(later) <= 2.5 * mean, "groups of %d at %d bit/s: %.2f times the mean",
                    group_size, static_cast<int>(settings.bitrate), largest(later) / mean);
      assert_whole_rounds(stream);
      settings.bitrate = static_cast<uint64_t>(8 * mean * kFrameRate / group_size);
    }
  }
}
END_TEST

START_TEST(the_key_frames_of_a_source_are_spread_out) {
  const Video video = render({192, 128}, 200, recompressed);
  for (const int quantizer : {18, 24, 30}) {
    EncoderSettings settings = refreshing(1, 64);
    settings.quantizer = quantizer;
    const Stream stream = encode(video, {settings});
    const auto later = std::span(stream).subspan(1);
    ck_assert_double_lt(largest(later), 3.0 * size_of(later) / later.size());
  }
}
END_TEST

START_TEST(a_cut_at_a_constant_quantizer_shows_at_once_and_regains_its_quality) {
  constexpr int kCut = 20;
  const Video video = render({192, 128}, kCut + 16, [](int c, int x, int y, int t) {
    return landscape(c, x, y + (t < kCut ? 0 : 1000));
  });
  const Video shown = decode(encode(video, {refreshing(1, 64)})).video;
  const Video plain = decode(encode(video, {{.group_size = 1}})).video;
  const auto loss = [&](size_t t) {
    return psnr(video.span(t, 1), plain.span(t, 1)) - psnr(video.span(t, 1), shown.span(t, 1));
  };
  ck_assert_double_lt(loss(kCut), 7);
  ck_assert_double_lt(loss(kCut + 15), 0.5);
}
END_TEST

START_TEST(rounds_start_at_the_interval_and_only_the_first_is_a_key_group) {
  const Stream stream = encode(hold({320, 128}, 70, photograph), {refreshing(1 + _i, 20)});
  ck_assert((frames_where(stream, &GroupHeader::key) == std::vector<size_t>{0}));
  ck_assert(
      (frames_where(stream, &GroupHeader::starts_round) == std::vector<size_t>{0, 20, 40, 60}));
  assert_whole_rounds(stream);
}
END_TEST

START_TEST(an_interval_that_one_group_spans_has_key_groups) {
  const Stream stream = encode(hold({128, 64}, 12, photograph), {refreshing(8, 4)});
  ck_assert((frames_where(stream, &GroupHeader::key) == std::vector<size_t>{0, 4, 8}));
}
END_TEST

START_TEST(a_late_join_or_a_loss_is_mended_within_two_rounds) {
  constexpr size_t kInterval = 12;
  const size_t group_size = _i % 2 == 0 ? 1 : 3;
  const Video video = render({192, 80}, 5 * kInterval, _i < 2 ? yard : pan);
  const Stream stream = encode(video, {refreshing(group_size, kInterval, _i == 0 ? 400'000 : 0)});
  const Video exact = decode(stream).video;
  const size_t round = kInterval / group_size;
  for (size_t start = 1; start < 2 * round; start++) {
    const size_t end = start + 2 * round + 1;
    Stream late(stream.begin() + start, stream.begin() + end);
    while (read_header(late[0]).refresh.count == 0) {
      late.erase(late.begin());
    }
    Stream lossy(stream.begin(), stream.begin() + end);
    lossy.erase(lossy.begin() + start);
    for (const Decoded& decoded : {decode(late), decode(lossy)}) {
      ck_assert(
          std::ranges::equal(decoded.video.span(decoded.video.frames - group_size, group_size),
                             exact.span((end - 1) * group_size, group_size)));
      ck_assert_uint_eq(decoded.reports.back().inexact_tiles, 0);
      ck_assert(std::ranges::any_of(decoded.reports, &DecodeReport::inexact_tiles));
    }
  }
}
END_TEST

START_TEST(a_requested_key_group_starts_a_round) {
  Setup setup = {refreshing(2, 20)};
  setup.key_requests = {14};
  const Stream stream = encode(hold({320, 128}, 60, photograph), setup);
  ck_assert((frames_where(stream, &GroupHeader::key) == std::vector<size_t>{0, 14}));
  ck_assert(
      (frames_where(stream, &GroupHeader::starts_round) == std::vector<size_t>{0, 14, 34, 54}));
}
END_TEST

START_TEST(a_shorter_interval_takes_effect_without_a_burst) {
  const Stream stream = encode(hold({320, 128}, 90, photograph),
                               {.adjust = [](size_t frame, EncoderSettings& settings) {
                                 settings = refreshing(1, frame < 30 ? 1000 : 20);
                               }});
  ck_assert_uint_lt(largest(std::span(stream).subspan(1)), stream[0].size() / 8);
  const std::vector<size_t> starts = frames_where(stream, &GroupHeader::starts_round);
  ck_assert((starts == std::vector<size_t>{0, 50, 70}));
}
END_TEST

START_TEST(any_settings_may_change_at_any_group) {
  std::mt19937 random(_i);
  const Video video = render({192, 64}, 120, yard);
  const Stream stream = encode(video, {.adjust = [&](size_t, EncoderSettings& settings) {
                                 if (random() % 4 == 0) {
                                   settings = {.quantizer = 16,
                                               .bitrate = random() % 2 * 3'000'000,
                                               .key_interval = 1 + random() % 30,
                                               .group_size = 1 + random() % 8,
                                               .intra_refresh = random() % 4 != 0};
                                 }
                               }});
  assert_whole_rounds(stream);
  const Decoded decoded = decode(stream);
  ck_assert(std::ranges::none_of(decoded.reports, &DecodeReport::inexact_tiles));
  ck_assert_double_gt(psnr(video.samples, decoded.video.samples), 40);
}
END_TEST

START_TEST(short_groups_hold_the_bit_rate_with_a_small_buffer) {
  constexpr uint64_t kRate = 200'000;
  const Video video = render({128, 64}, 250, [](int c, int x, int y, int t) {
    return camera(c, x, y + (y < 32 || t < 100 ? 0 : 1000), t);
  });
  for (const size_t group_size : {1, 2, 3, 5}) {
    EncoderSettings settings = refreshing(group_size, 64, kRate);
    settings.intra_refresh = _i == 1;
    const Stream stream = encode(video, {settings});
    ck_assert_double_eq_tol(8.0 * size_of(stream) / 10 / kRate, 1, 0.05);
    ck_assert_double_lt(buffer_of(stream, kRate), 3 + 3 * group_size);
  }
}
END_TEST

START_TEST(the_bit_rate_holds_however_the_timestamps_fall) {
  constexpr uint64_t kRate = 200'000;
  const struct {
    std::function<uint64_t(size_t)> time_of;
    double seconds = 10;
  } kCases[] = {
      {[](size_t t) { return (t - (t % 3 == 2)) * kDuration + t % 3; }},
      {[](size_t t) { return t / 2 * 2 * kDuration; }},
      {[](size_t t) { return t / 3 * 3 * kDuration + t % 3 * 300'000; }},
      {[](size_t t) { return t * kDuration + noise(0, 0, 0, t) * kDuration / 256; }},
      {[](size_t t) { return t % 100 * kDuration; }},
      {[](size_t) { return uint64_t{0}; }},
      {[](size_t) { return kNoTime; }},
      {[](size_t t) { return t * kDuration / 2; }, 5},
      {[](size_t t) { return (t + std::min<size_t>(t, 50)) * kDuration; }, 12},
  };
  const Video video = render({128, 64}, 250, camera);
  for (const size_t group_size : {1, 2, 8}) {
    const Stream stream = encode(
        video, {.settings = refreshing(group_size, 64, kRate), .time_of = kCases[_i].time_of});
    ck_assert_double_eq_tol(8.0 * size_of(stream) / kCases[_i].seconds / kRate, 1, 0.05);
  }
}
END_TEST

// A default socket holds nearly three frames of 8 Mbit/s at 30 a second.
START_TEST(no_start_request_cut_or_window_overflows_a_socket) {
  constexpr uint64_t kRate = 4'000'000;
  const VideoFormat format = {1280, 720, Layout::kGray8};
  const Scene kScenes[] = {[](int, int, int, int) { return 200; },
                           [](int c, int x, int y, int) {
                             return x / 256 == 2 && y / 128 == 3 ? noise(c, x, y, 0) : 200;
                           },
                           photograph, half_blank};
  Video video(format, 0);
  for (int scene = 0; scene < 4; scene++) {
    const Video part = hold(format, 6, kScenes[(scene + 2 * _i) % 4]);
    video.samples.insert(video.samples.end(), part.samples.begin(), part.samples.end());
    video.frames += part.frames;
  }
  Setup setup = {refreshing(1, 64, kRate)};
  setup.key_requests = {4, 16, 22};
  const Stream stream = encode(video, setup);
  ck_assert_double_le(8 * largest(stream), 2.6 * kRate / kFrameRate);
  ck_assert(std::ranges::none_of(decode(stream).reports, &DecodeReport::damaged));
  setup.threads = 3;
  ck_assert(encode(video, setup) == stream);
}
END_TEST

START_TEST(a_longer_group_makes_a_fixed_camera_smaller) {
  constexpr double kQuality = 38;
  const Video video = render({128, 64}, 120, camera);
  double shorter = HUGE_VAL;
  for (size_t frames = 1; frames <= kGroupFrames; frames++) {
    const double size = size_at(kQuality, video, {.key_interval = 120, .group_size = frames});
    ck_assert_msg(size < shorter, "groups of %zu: %.0f bytes after %.0f", frames, size, shorter);
    shorter = size;
  }
}
END_TEST

int main() {
  return run_suite("live", {{no_frame_of_steady_video_is_a_burst, 6},
                            {the_key_frames_of_a_source_are_spread_out},
                            {a_cut_at_a_constant_quantizer_shows_at_once_and_regains_its_quality},
                            {rounds_start_at_the_interval_and_only_the_first_is_a_key_group, 8},
                            {an_interval_that_one_group_spans_has_key_groups},
                            {a_late_join_or_a_loss_is_mended_within_two_rounds, 4},
                            {a_requested_key_group_starts_a_round},
                            {a_shorter_interval_takes_effect_without_a_burst},
                            {any_settings_may_change_at_any_group, 3},
                            {short_groups_hold_the_bit_rate_with_a_small_buffer, 2},
                            {the_bit_rate_holds_however_the_timestamps_fall, 9},
                            {no_start_request_cut_or_window_overflows_a_socket, 2},
                            {a_longer_group_makes_a_fixed_camera_smaller}});
}
