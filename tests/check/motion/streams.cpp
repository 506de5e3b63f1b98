// dct3dmotion on streams of every kind, and their features beside those of the decoded pictures.
#include <cmath>

#include "elements/tracking/pictures.h"
#include "motion/picture_features.h"
#include "motion/stream_features.h"
#include "tests/check/motion/film.h"

using namespace dct3d;
using namespace dct3d::test;

namespace {

constexpr std::array kSettings = {
    "transform=sdct",  "transform=lodct",
    "transform=mrdct", "transform=iadct",
    "transform=dct",   "group-size=1",
    "group-size=3",    "key-int-max=8 quantizer=40",
    "bitrate=20",      "intra-refresh=true key-int-max=24 quantizer=36",
    "quantizer=0",     "quant-volume=hyperboloid quantizer=32",
};

START_TEST(any_kind_of_stream_shows_the_walker_and_nothing_else) {
  Film film(std::string("dct3denc threads=1 ") + kSettings[_i] + " ! dct3dmotion");
  film.roll(13, walks_in_at(7));
  film.finish();
  for (int tenth = 76; tenth < 104; tenth++) {
    film.assert_finds(tenth / 10.0, walker(static_cast<float>(tenth) / 10, 7));
  }
  ck_assert_uint_eq(film.reports.size(), 2);
  ck_assert_double_eq_tol(film.reports[0].time, 7.1, 0.15);
  ck_assert_double_eq_tol(film.reports[1].time, 11, 0.15);
  ck_assert(film.warnings.empty());
}
END_TEST

START_TEST(a_new_quantizer_or_transform_is_no_motion) {
  Film film("dct3denc threads=1 key-int-max=16 ! dct3dmotion");
  for (const auto& [property, value] :
       {std::pair{"quantizer", "10"}, std::pair{"quantizer", "48"}, std::pair{"quantizer", "20"},
        std::pair{"transform", "mrdct"}, std::pair{"transform", "bas2013"}}) {
    film.harness.set("dct3denc", property, value);
    film.roll(5);
  }
  film.finish();
  ck_assert_int_eq(film.frames_with_regions(), 0);
}
END_TEST

/// Gives the root mean square of the difference, for the feature that has the largest.
float worst_difference(const motion::Features& a, const motion::Features& b) {
  ck_assert(a.raster == b.raster);
  const int margin = a.frayed ? 1 : 0;
  float worst = 0;
  for (int feature = 0; feature < motion::kFeatures; feature++) {
    float sum = 0, count = 0;
    for (int row = margin; row < a.raster.height / motion::kBlock - margin; row++) {
      for (int column = margin; column < a.raster.width / motion::kBlock - margin; column++) {
        sum += std::pow(a.at(feature, column, row) - b.at(feature, column, row), 2.F);
        count++;
      }
    }
    ck_assert_float_gt(count, 0);
    worst = std::max(worst, std::sqrt(sum / count));
  }
  return worst;
}

/// Returns how many of the frames had a shift.
int assert_features_match(const Buffers& stream, float tolerance) {
  const Harness decoder("dct3ddec", "video/x-dct3d, parsed=true");
  decoder.push_all(stream);
  const Buffers pictures = decoder.finish();
  const Video video(decoder.output_caps().get());
  ck_assert(!stream.empty() && pictures.size() == stream.size());
  motion::StreamFeatures reader;
  motion::Features expected;
  int shifted = 0;
  for (size_t i = 0; i < stream.size(); i++) {
    const motion::Features* features = reader.read(bytes_of(stream[i].get()));
    ck_assert_ptr_nonnull(features);
    const MappedFrame frame(video.info, pictures[i].get(), GST_MAP_READ);
    motion::read_features(tracking::picture_of(frame.get()), expected);
    ck_assert_float_lt(worst_difference(*features, expected), tolerance);
    shifted += features->frayed;
  }
  return shifted;
}

/// The packets of a scene at 10 frames/s.
Buffers record(const std::string& properties, double seconds, const Film::Script& script,
               const Video& video = Video("I420", Film::kWidth, Film::kHeight)) {
  Film film("dct3denc threads=1 " + properties, 10, video);
  film.keep_output = true;
  film.roll(seconds, script);
  film.finish();
  return std::move(film.output);
}

constexpr std::array kFormats = {"I420", "YUY2", "Y444", "GRAY8"};

START_TEST(features_are_those_of_the_decoded_pictures) {
  const Video video(kFormats[_i], 150, 83);
  assert_features_match(record("transform=lodct", 5.3, walks_in_at(0), video), 1);
}
END_TEST

START_TEST(features_stay_in_place_when_the_encoder_follows_a_pan) {
  const Video video("I420", _i == 0 ? 160 : 150, _i == 0 ? 96 : 91);
  const auto pan = [&](Shot& shot, float seconds) {
    const auto frame = static_cast<int>(std::lround(seconds * 10));
    shot = Shot(video.info.width, video.info.height, 3 * frame, -2 * frame);
  };
  // Where the picture wraps round inside a block, the encoder's padding blurs one row and column.
  const float tolerance = _i == 0 ? 2.5 : 7;
  ck_assert_int_gt(assert_features_match(record("transform=lodct", 2.4, pan, video), tolerance),
                   16);
}
END_TEST

START_TEST(version_1_is_read_too) {
  Harness parser("dct3dparse");
  gst_harness_set_src_caps_str(parser.get(), "video/x-dct3d");
  gchar* bytes = nullptr;
  gsize size = 0;
  ck_assert(g_file_get_contents(GOLDEN_FOLDER "/lodct.v1.dct3d", &bytes, &size, nullptr));
  ck_assert_int_eq(parser.push(BufferPtr(gst_buffer_new_wrapped(bytes, size))), GST_FLOW_OK);
  assert_features_match(parser.finish(), 3);
}
END_TEST

constexpr std::array kNames = {"video/x-dct3d, parsed=true", "video/x-gst-fourcc-dct3",
                               "video/x-unknown, fourcc=dct3",
                               "video/x-mp4-part, format=(uint)863265636"};

/// Plays packets into a dct3dmotion.
Film replay(const Buffers& stream, const char* caps = kNames[0]) {
  Film film;
  film.harness.set_input_caps(caps);
  film.keep_output = true;
  film.harness.push_all(stream);
  film.finish();
  return film;
}

START_TEST(packets_pass_unchanged_under_any_name) {
  const Buffers stream = record("", 5, walks_in_at(2));
  const Film film = replay(stream, kNames[_i]);
  ck_assert_uint_eq(film.output.size(), stream.size());
  for (size_t i = 0; i < stream.size(); i++) {
    ck_assert(bytes_of(film.output[i].get()) == bytes_of(stream[i].get()));
  }
  film.assert_finds(4.1, walker(4.1F, 2));
}
END_TEST

START_TEST(joining_a_stream_waits_for_a_whole_picture) {
  Buffers stream =
      record(_i == 0 ? "key-int-max=32" : "key-int-max=32 intra-refresh=true", 14, walks_in_at(10));
  stream.erase(stream.begin(), stream.begin() + 11);
  const Film film = replay(stream);
  ck_assert_uint_eq(film.reports.size(), 2);
  ck_assert_double_eq_tol(film.reports[0].time, 10.1, 0.15);
  ck_assert(film.warnings.empty());
}
END_TEST

START_TEST(damage_gets_one_warning_and_is_over_at_the_next_key_group) {
  Buffers stream = record("key-int-max=48", 9, walks_in_at(2));
  for (const size_t head : {24, 32}) {
    std::vector<uint8_t> bytes = bytes_of(stream[head].get());
    bytes.resize(_i == 0 ? bytes.size() - 9 : 12);
    stream[head] = buffer_of(bytes, stream[head].get());
  }
  const Film film = replay(stream);
  ck_assert_uint_eq(film.output.size(), stream.size());
  ck_assert_uint_eq(film.warnings.size(), 1);
  assert_mentions(film.warnings, "up to the next key frame");
  film.assert_finds(5.2, walker(5.2F, 2));
  ck_assert_int_eq(film.frames_with_regions(6.5), 0);
}
END_TEST

}  // namespace

int main() {
  return run_gst_suite("motion streams",
                       {{any_kind_of_stream_shows_the_walker_and_nothing_else, kSettings.size()},
                        {a_new_quantizer_or_transform_is_no_motion},
                        {features_are_those_of_the_decoded_pictures, kFormats.size()},
                        {features_stay_in_place_when_the_encoder_follows_a_pan, 2},
                        {version_1_is_read_too},
                        {packets_pass_unchanged_under_any_name, kNames.size()},
                        {joining_a_stream_waits_for_a_whole_picture, 2},
                        {damage_gets_one_warning_and_is_over_at_the_next_key_group, 2}});
}
