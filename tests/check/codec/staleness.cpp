// The encoder passes over what stands still and the decoder over what a picture already shows, and
// neither may miss a change.
#include <random>

#include "tests/check/codec/video.h"
#include "tests/check/suite.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

/// Memory for one picture, in the layout that its format names.
struct Surface {
  explicit Surface(const VideoFormat& video_format)
      : format(video_format), bytes(size_t{4} * (format.width + 1) * (format.height + 1)) {}

  Picture<uint8_t> picture() {
    const ptrdiff_t stride = 2 * Tiling(format).width(1);
    uint8_t* const start = bytes.data();
    uint8_t* const chroma = start + stride * format.height;
    const auto components = [&]() -> std::array<Component<uint8_t>, 3> {
      switch (format.layout) {
        case Layout::kNv12:
          return {{{start, stride}, {chroma, stride, 2}, {chroma + 1, stride, 2}}};
        case Layout::kYuy2:
          return {{{start, 2 * stride, 2}, {start + 1, 2 * stride, 4}, {start + 3, 2 * stride, 4}}};
        case Layout::kBgrx:
          return {{{start + 2, 2 * stride, 4}, {start + 1, 2 * stride, 4}, {start, 2 * stride, 4}}};
        default:
          return {{{start, stride}, {chroma, stride}, {chroma + stride / 2, stride}}};
      }
    };
    return {components(), &stamp};
  }

  VideoFormat format;
  std::vector<uint8_t> bytes;
  uint64_t stamp = 0;
};

/// Decodes into the same two pictures again and again, and gives each frame's luma to `check`.
template <class Check>
void watch(const Video& video, const EncoderSettings& settings, Check check) {
  Decoder decoder(Backend::kAuto, 1);
  std::vector<Surface> pool(2, Surface(video.format));
  size_t frame = 0;
  for (const Packet& packet : encode(video, {settings})) {
    const GroupHeader header = read_header(packet);
    decoder.decode(header, payload_of(packet));
    for (size_t t = 0; t < header.frame_count; t++) {
      const Picture<uint8_t> picture = pool[frame % pool.size()].picture();
      decoder.render(t, picture);
      const size_t size = video.offset(1);
      check(frame, video.span(frame, 1).first(size), Bytes(picture[0].data, size));
      frame++;
    }
  }
  ck_assert_uint_eq(frame, video.frames);
}

int worst_error(Bytes a, Bytes b) {
  int worst = 0;
  for (size_t i = 0; i < a.size(); i++) {
    worst = std::max(worst, std::abs(a[i] - b[i]));
  }
  return worst;
}

EncoderSettings groups_of(size_t frames) { return {.key_interval = 1000, .group_size = frames}; }

}  // namespace

START_TEST(a_cursor_of_one_pixel_blinks) {
  for (const int period : {1, 5, 16}) {
    const Video video = render({128, 32}, 40, [&](int c, int x, int y, int t) {
      return c > 0 ? 128 : x == 77 && y == 21 && t / period % 2 == 1 ? 16 : 235;
    });
    watch(video, groups_of(1 + _i), [&](size_t frame, Bytes source, Bytes shown) {
      ck_assert_msg(worst_error(source, shown) < (235 - 16) / 2, "frame %zu, period %d", frame,
                    period);
    });
  }
}
END_TEST

START_TEST(a_change_that_lasts_one_frame_is_shown_in_that_frame_only) {
  // Nine frames apart, the changes fall on every place in a group.
  const Video video = render({128, 32}, 80, [](int c, int x, int y, int t) {
    const bool lit = c == 0 && t % 9 == 4 && x / 4 == 3 + t / 3 && y / 4 == 3;
    return landscape(c, x, y) / 2 + (lit ? 100 : 0);
  });
  watch(video, groups_of(1 + _i), [](size_t frame, Bytes source, Bytes shown) {
    ck_assert_msg(worst_error(source, shown) < 40, "frame %zu", frame);
  });
}
END_TEST

START_TEST(a_slow_fade_is_followed) {
  const Video video =
      render({64, 32}, 240, [](int c, int x, int y, int t) { return landscape(c, x, y) + t / 12; });
  watch(video, groups_of(1 + _i), [](size_t frame, Bytes source, Bytes shown) {
    const double lag = std::accumulate(source.begin(), source.end(), 0.0) -
                       std::accumulate(shown.begin(), shown.end(), 0.0);
    ck_assert_msg(std::abs(lag) < 2.0 * source.size(), "frame %zu", frame);
    ck_assert_double_gt(psnr(source, shown), 35);
  });
}
END_TEST

START_TEST(reused_pictures_equal_new_ones) {
  constexpr Layout kLayouts[] = {Layout::kI420, Layout::kNv12, Layout::kYuy2, Layout::kBgrx};
  std::mt19937 random(_i);
  const auto pick = [&](size_t count) { return static_cast<int>(random() % count); };
  const VideoFormat format = {65 + pick(100), 64 + pick(30), kLayouts[_i % 4]};
  const int pan_start = pick(50);
  const Video video = render(format, 72, [&](int c, int x, int y, int t) {
    const int travel = std::clamp(t - pan_start, 0, 9);
    return yard(c, x + 3 * travel, y + travel, t % 24 < 12 ? t : t / 24);
  });
  const Stream stream = encode(video, {.adjust = [&](size_t, EncoderSettings& settings) {
                                 settings = {.key_interval = 30,
                                             .group_size = 1U + pick(_i % 3 == 0 ? 2 : 8),
                                             .intra_refresh = _i / 4 % 2 == 1};
                               }});

  Decoder plain(Backend::kAuto, 1), thrifty(Backend::kAuto, 1 + pick(2));
  std::vector<Surface> pool(1 + pick(_i % 2 == 0 ? 3 : 12), Surface(format));
  for (Packet packet : stream) {
    const GroupHeader header = read_header(packet);
    if (pick(40) == 0) {
      plain.reset();
      thrifty.reset();
    }
    if (pick(12) == 0 || !plain.can_decode(header)) {
      continue;
    }
    if (pick(header.key ? 2 : 6) == 0) {
      packet.rbegin()[pick(header.payload_size)] ^= 1;
    }
    thrifty.decode(header, payload_of(packet));
    plain.decode(header, payload_of(packet));
    const bool hurried = pick(4) == 0;
    for (size_t t = 0; t < header.frame_count; t++) {
      Surface blank(format);
      plain.render(t, blank.picture());
      if (hurried && pick(4) != 0) {
        continue;
      }
      Surface& reused = pool[pick(pool.size())];
      if (pick(30) == 0) {  // Someone draws on it.
        reused = Surface(format);
      }
      thrifty.render(t, reused.picture());
      ck_assert_msg(reused.bytes == blank.bytes, "group %u, frame %zu", header.number, t);
    }
  }
}
END_TEST

int main() {
  return run_suite("staleness",
                   {{a_cursor_of_one_pixel_blinks, kGroupFrames},
                    {a_change_that_lasts_one_frame_is_shown_in_that_frame_only, kGroupFrames},
                    {a_slow_fade_is_followed, kGroupFrames},
                    {reused_pictures_equal_new_ones, 24}});
}
