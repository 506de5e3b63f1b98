// RGB goes into dct3denc and out of dct3ddec with its colours right, and truly described.
#include <cmath>

#include "tests/check/elements/round_trip.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr std::array kRgbLayouts = {"BGRx", "RGBx", "xRGB", "xBGR", "BGRA",
                                    "RGBA", "ARGB", "ABGR", "BGR",  "RGB"};

using Colour = std::array<int, 3>;
constexpr std::array<Colour, 8> kColours = {{{0, 0, 0},
                                             {255, 255, 255},
                                             {255, 0, 0},
                                             {0, 255, 0},
                                             {0, 0, 255},
                                             {255, 255, 0},
                                             {128, 128, 128},
                                             {200, 30, 90}}};
constexpr int kBarWidth = 16;
constexpr int kWidth = kBarWidth * kColours.size() - 3;

/// Flat cubes come back exactly from this.
constexpr const char* kFinest = "dct3denc quantizer=0";

template <class Visit>
void for_each_sample(const Video& video, GstBuffer* buffer, GstMapFlags flags, Visit visit) {
  const MappedFrame mapped(video.info, buffer, flags);
  const GstVideoFrame* frame = mapped.get();
  for (guint c = 0; c < GST_VIDEO_FRAME_N_COMPONENTS(frame); c++) {
    for (int y = 0; y < GST_VIDEO_FRAME_COMP_HEIGHT(frame, c); y++) {
      uint8_t* line =
          GST_VIDEO_FRAME_COMP_DATA(frame, c) + y * GST_VIDEO_FRAME_COMP_STRIDE(frame, c);
      for (int x = 0; x < GST_VIDEO_FRAME_COMP_WIDTH(frame, c); x++) {
        visit(line[x * GST_VIDEO_FRAME_COMP_PSTRIDE(frame, c)], c,
              kColours[(x << video.info.finfo->w_sub[c]) / kBarWidth]);
      }
    }
  }
}

/// A component of a colour, as the video's caps say that it is stored.
double exact(const Video& video, guint c, const Colour& colour) {
  if (c == 3) {
    return 255;
  }
  double value = colour[c] / 255.0;
  if (GST_VIDEO_INFO_IS_YUV(&video.info)) {
    double kr = 0, kb = 0;
    gst_video_color_matrix_get_Kr_Kb(video.info.colorimetry.matrix, &kr, &kb);
    const double luma = (kr * colour[0] + (1 - kr - kb) * colour[1] + kb * colour[2]) / 255;
    value = c == 0   ? luma
            : c == 1 ? (colour[2] / 255.0 - luma) / (2 - 2 * kb)
                     : (colour[0] / 255.0 - luma) / (2 - 2 * kr);
  }
  gint offsets[GST_VIDEO_MAX_COMPONENTS], scales[GST_VIDEO_MAX_COMPONENTS];
  gst_video_color_range_offsets(video.info.colorimetry.range, video.info.finfo, offsets, scales);
  return std::min(offsets[c] + scales[c] * value, 255.0);
}

/// Nine frames of bars, half transparent if they can be, go through the elements and come out as
/// `output`. Returns what they are then, and how far their worst sample is off.
std::pair<Video, double> send_bars(const Video& video, const std::string& encoder,
                                   const std::string& output) {
  const Harness harness(encoder + " ! dct3ddec", video.caps);
  harness.set_output_caps("video/x-raw" + output);
  for (int i = 0; i < 9; i++) {
    BufferPtr frame = video.frame(i, i % 2 * 5);
    for_each_sample(video, frame.get(), GST_MAP_WRITE,
                    [&](uint8_t& sample, guint c, Colour colour) {
                      sample = c == 3 ? 128 : std::lround(exact(video, c, colour));
                    });
    harness.push(std::move(frame));
  }
  const Buffers pictures = harness.finish();
  ck_assert_uint_eq(pictures.size(), 9);
  const Video result(harness.output_caps().get());
  double worst = 0;
  for (const size_t i : {0, 7, 8}) {
    for_each_sample(result, pictures[i].get(), GST_MAP_READ,
                    [&](int sample, guint c, Colour colour) {
                      worst = std::max(worst, std::abs(sample - exact(result, c, colour)));
                    });
  }
  return {result, worst};
}

void assert_colorimetry(const Video& video, const char* expected) {
  const StringPtr text(gst_video_colorimetry_to_string(&video.info.colorimetry));
  ck_assert_str_eq(text.get(), expected);
}

}  // namespace

START_TEST(rgb_comes_back_as_it_went_in_but_opaque) {
  const auto [output, error] = send_bars(Video(kRgbLayouts[_i], kWidth, 19), kFinest, "");
  ck_assert_str_eq(GST_VIDEO_INFO_NAME(&output.info), kRgbLayouts[_i]);
  assert_colorimetry(output, "sRGB");
  ck_assert_double_le(error, 1);

  const Video moving(kRgbLayouts[_i], 131, 37);
  const Harness harness("dct3denc quantizer=4 ! dct3ddec ! video/x-raw, format=RGB ! identity",
                        moving.caps);
  harness.push_frames(moving, 0, 11);
  assert_faithful(Video("RGB", 131, 37), harness.finish(), 11);
}
END_TEST

START_TEST(rgb_is_coded_as_the_stream_says) {
  struct Case {
    int height;
    const char *fields, *properties, *layout, *colorimetry;
  };
  constexpr Case kCases[] = {
      {19, "", "", "Y444", "2:4:7:1"},
      {578, "", "", "Y444", "2:3:7:1"},
      {19, "colorimetry=2:1:5:1", "", "Y444", "2:4:5:1"},  // Limited RGB, as from HDMI.
      {19, "", " subsample-rgb=true", "I420", "2:4:7:1"},
      {20, "interlace-mode=interleaved", " subsample-rgb=true", "Y444", "2:4:7:1"},
  };
  const Case& each = kCases[_i];
  const Video video("BGRx", kWidth, each.height, each.fields);
  const std::string encoder = kFinest + std::string(each.properties);
  const auto [output, error] = send_bars(video, encoder, ", format={ I420, Y444 }");
  ck_assert_str_eq(GST_VIDEO_INFO_NAME(&output.info), each.layout);
  assert_colorimetry(output, each.colorimetry);
  ck_assert_double_lt(error,
                      video.info.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255 ? 0.55 : 1);

  for (const char* parser : {"", " ! dct3dparse"}) {
    const Harness harness(encoder + parser, video.caps);
    harness.push_frames(video, 0, 1);
    harness.finish();
    const CapsPtr caps = harness.output_caps();
    ck_assert_pstr_eq(
        gst_structure_get_string(gst_caps_get_structure(caps.get(), 0), "colorimetry"),
        each.colorimetry);
  }
}
END_TEST

START_TEST(a_colorimetry_that_is_asked_of_videoconvert_holds) {
  const std::string wanted = _i == 0 ? "bt709" : "1:4:7:1";
  const auto [output, error] = send_bars(
      Video("BGRx", kWidth, 19),
      "videoconvert ! video/x-raw, colorimetry=" + wanted + " ! " + kFinest, ", format=Y444");
  assert_colorimetry(output, wanted.c_str());
  ck_assert_double_lt(error, 0.55);
}
END_TEST

START_TEST(any_stream_gives_rgb_by_its_own_matrix_and_range) {
  for (const char* colorimetry : {"bt601", "bt709", "bt2020", "smpte240m", "1:4:7:1", "2:2:5:1"}) {
    const Video video(kLayouts[_i], kWidth, 19, std::string("colorimetry=") + colorimetry);
    const auto [output, error] =
        send_bars(video, kFinest, _i % 2 ? ", format=ARGB" : ", format=BGR");
    ck_assert_msg(error <= 1, "%s is off by %f", colorimetry, error);
    ck_assert_int_eq(output.info.colorimetry.range, GST_VIDEO_COLOR_RANGE_0_255);
    ck_assert_int_eq(output.info.colorimetry.transfer, video.info.colorimetry.transfer);
  }
}
END_TEST

START_TEST(grey_stays_grey) {
  const Video video("GRAY8", kWidth, 19);
  const Harness harness("dct3ddec", DCT3D_CAPS);
  const Buffers stream = encode(video, 1);
  harness.set_output_caps("video/x-raw, format=RGB");
  harness.push_all(stream);
  const std::vector<uint8_t> rgb = bytes_of(harness.finish().at(0).get());
  const std::vector<uint8_t> grey = bytes_of(decode(stream).at(0).get());
  for (int i = 0; i < 3 * kWidth; i++) {
    ck_assert_int_eq(rgb[i], grey[i / 3]);
  }
}
END_TEST

START_TEST(each_field_has_its_own_chroma) {
  const Video video("I420", 32, 16, "interlace-mode=interleaved");
  BufferPtr frame = video.frame(0);
  gst_buffer_memset(frame.get(), 0, 128, video.info.size);
  for (int y = 0; y < 8; y += 2) {  // The top field is red.
    gst_buffer_memset(frame.get(), video.info.offset[2] + y * video.info.stride[2], 200, 16);
  }
  const Harness harness(kFinest + std::string(" ! dct3ddec"), video.caps);
  harness.set_output_caps("video/x-raw, format=RGB");
  harness.push(std::move(frame));
  const std::vector<uint8_t> rgb = bytes_of(harness.finish().at(0).get());
  for (size_t y = 0; y < 16; y++) {
    ck_assert_int_eq(rgb[y * 32 * 3] > 200, y % 2 == 0);
  }
}
END_TEST

START_TEST(rgb_is_only_made_where_it_is_wanted) {
  constexpr std::array<const char*, 3> kCases[] = {
      {"I420", "format={ BGRx, Y444 }", "Y444"},
      {"I420", "format={ GRAY8, RGB }", "RGB"},
      {"BGRx", "format={ Y444, RGB }", "RGB"},
      {"BGRx", "format=I420; video/x-raw", "Y444"},  // As videoconvert answers.
      {"BGRx", "format=RGB; video/x-raw", "RGB"},
      {"BGRx", "format=NV12", "NV12"},
  };
  for (const auto& [own, offered, chosen] : kCases) {
    const Harness harness("dct3ddec", DCT3D_CAPS);
    harness.set_output_caps(std::string("video/x-raw, ") + offered);
    harness.push_all(encode(Video(own), 1));
    const Video output(harness.output_caps().get());
    ck_assert_str_eq(GST_VIDEO_INFO_NAME(&output.info), chosen);
  }
}
END_TEST

int main() {
  return run_gst_suite("rgb",
                       {{rgb_comes_back_as_it_went_in_but_opaque, kRgbLayouts.size()},
                        {rgb_is_coded_as_the_stream_says, 5},
                        {any_stream_gives_rgb_by_its_own_matrix_and_range, kLayouts.size() - 1},
                        {a_colorimetry_that_is_asked_of_videoconvert_holds, 2},
                        {grey_stays_grey},
                        {each_field_has_its_own_chroma},
                        {rgb_is_only_made_where_it_is_wanted}});
}
