// The instruments against known answers, and the programs as a user runs them.
#include <cmath>
#include <filesystem>
#include <fstream>
#include <random>

#include "tests/benchmarks/clip.h"
#include "tests/benchmarks/curve.h"
#include "tests/benchmarks/program.h"
#include "tests/benchmarks/quality.h"
#include "tests/check/suite.h"

using namespace dct3d;
using namespace dct3d::measuring;

namespace {

/// Makes a fresh directory the current one for a scope.
class Scratch {
 public:
  Scratch() { std::filesystem::current_path(path_.get()); }
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::current_path(before_, ignored);
    std::filesystem::remove_all(path_.get(), ignored);
  }

 private:
  const std::filesystem::path before_ = std::filesystem::current_path();
  const StringPtr path_{g_dir_make_tmp("dct3d-XXXXXX", nullptr)};
};

void write_file(const std::string& source, const char* path) {
  Pipeline pipeline(source + " ! filesink location=" + path);
  pipeline.set_state(GST_STATE_PLAYING);
  pipeline.wait_for_end();
}

void write_video(const char* path, int frames, const char* caps) {
  write_file(
      printed("videotestsrc num-buffers=%d horizontal-speed=1 ! video/x-raw,%s ! matroskamux",
              frames, caps),
      path);
}

struct Run {
  explicit Run(std::vector<const char*> command) {
    command.push_back(nullptr);
    gchar *raw_out = nullptr, *raw_err = nullptr;
    ck_assert(g_spawn_sync(nullptr, const_cast<char**>(command.data()), nullptr, G_SPAWN_DEFAULT,
                           nullptr, nullptr, &raw_out, &raw_err, &status, nullptr));
    out = StringPtr(raw_out).get();
    err = StringPtr(raw_err).get();
  }

  double number_after(const std::string& label) const {
    ck_assert_msg(out.find(label) != std::string::npos, "%s%s", out.c_str(), err.c_str());
    return std::stod(out.substr(out.find(label) + label.size()));
  }

  int status = 0;
  std::string out, err;
};

double ssim_by_definition(const SamplePlane& a, const SamplePlane& b, int left, int top) {
  double total = 0, x = 0, y = 0, xx = 0, yy = 0, xy = 0;
  for (int i = 0; i < 121; i++) {
    const int down = i / 11, across = i % 11;
    const double weight = std::exp(-(std::pow(down - 5, 2) + std::pow(across - 5, 2)) / 4.5);
    const double p = a.row(top + down)[left + across], q = b.row(top + down)[left + across];
    total += weight;
    x += weight * p, y += weight * q;
    xx += weight * p * p, yy += weight * q * q, xy += weight * p * q;
  }
  x /= total, y /= total;
  return (2 * x * y + 6.5025) * (2 * (xy / total - x * y) + 58.5225) /
         ((x * x + y * y + 6.5025) * ((xx + yy) / total - x * x - y * y + 58.5225));
}

/// Loses 0.5 dB and 10% of its bytes with each step of its quantizer.
Curve model_codec(double best_psnr, double most_bytes) {
  return {51, 0, [=](int q) {
            return RatePoint{q, most_bytes * std::pow(0.9, q), best_psnr - q / 2.0};
          }};
}

START_TEST(psnr_pools_the_samples_and_ignores_padding) {
  std::array<uint8_t, 6> original = {10, 20, 0, 30, 40, 0}, decoded = {10, 20, 99, 30, 45, 99};
  Psnr psnr;
  psnr.add({original.data(), 3, 1, 1}, SamplePlane{decoded.data(), 3, 1, 1});
  ck_assert(std::isinf(psnr.decibels()));
  psnr.add({original.data(), 3, 2, 2}, SamplePlane{decoded.data(), 3, 2, 2});
  ck_assert_double_eq_tol(psnr.decibels(), 10 * std::log10(255.0 * 255 / 5), 1e-9);
}
END_TEST

START_TEST(mssim_follows_its_definition) {
  std::mt19937 random(1);
  std::array<uint8_t, 32 * 17> original, decoded;
  for (size_t i = 0; i < original.size(); i++) {
    original[i] = i % 32 * 6 + random() % 30;
    decoded[i] = original[i] + random() % 40;
  }
  const SamplePlane a{original.data(), 32, 29, 17}, b{decoded.data(), 32, 29, 17};
  double sum = 0;
  for (int i = 0; i < 19 * 7; i++) {
    sum += ssim_by_definition(a, b, i % 19, i / 19);
  }
  Mssim mssim;
  mssim.add(a, b);
  ck_assert_double_eq_tol(mssim.mean(), sum / (19 * 7), 1e-5);
}
END_TEST

START_TEST(the_working_point_is_the_coarsest_that_reaches_38_db) {
  ck_assert_int_eq(model_codec(50, 1e6).working_point().setting, 24);
  ck_assert_int_eq(model_codec(90, 1e6).working_point().setting, 51);
  ck_assert_int_eq(model_codec(30, 1e6).working_point().setting, 0);
}
END_TEST

START_TEST(sizes_are_compared_at_equal_psnr) {
  const auto size = size_ratio(model_codec(51, 3e6).points(), model_codec(50, 1e6).points())
                        .value_or(SizeRatio{});
  ck_assert_double_eq_tol(size.ratio, 3 * 0.9 * 0.9, 1e-9);
  ck_assert(size.from_psnr == 32 && size.to_psnr == 44);
}
END_TEST

START_TEST(curves_that_cover_part_of_the_range_say_which) {
  const auto size = size_ratio(model_codec(60, 1e6).points(), model_codec(41, 1e6).points())
                        .value_or(SizeRatio{});
  ck_assert(size.from_psnr == 34.5 && size.to_psnr == 41);
  ck_assert(!size_ratio(model_codec(90, 1e6).points(), model_codec(50, 1e6).points()));
}
END_TEST

START_TEST(settings_that_are_larger_and_worse_do_not_count) {
  Curve peaked(1, 100, [](int q) { return RatePoint{q, 1e3 * q, 42 - std::abs(q - 75) / 4.0}; });
  ck_assert_int_eq(peaked.points().back().setting, 75);
}
END_TEST

START_TEST(a_clip_is_whole_groups_of_even_size) {
  const Scratch scratch;
  write_video("odd.mkv", 21, "format=I420,width=35,height=21");
  const Clip clip = load_clip("odd.mkv", 64);
  ck_assert(clip.frames.size() == 16 && clip.info.width == 34 && clip.info.height == 20);
  ck_assert_uint_eq(load_clip("odd.mkv", 15).frames.size(), 8);
}
END_TEST

START_TEST(full_range_video_keeps_its_samples) {
  const Scratch scratch;
  write_file(
      "videotestsrc num-buffers=8 pattern=white ! "
      "video/x-raw,format=I420,width=32,height=32,colorimetry=1:4:0:0 ! jpegenc ! avimux",
      "white.avi");
  Pipeline direct("filesrc location=white.avi ! avidemux ! jpegdec ! appsink name=out");
  direct.set_state(GST_STATE_PLAYING);
  const Clip clip = load_clip("white.avi", 8);
  Psnr psnr;
  psnr.add(picture_of(map_sample(direct.pull().get())),
           picture_of(MappedFrame(clip.info, clip.frames[0].get(), GST_MAP_READ)));
  ck_assert(std::isinf(psnr.decibels()));
  ck_assert(clip.info.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255);
}
END_TEST

START_TEST(the_benchmark_goes_on_after_a_missing_clip) {
  const Scratch scratch;
  write_video("in.mkv", 8, "format=I420,width=32,height=32");
  // Two names for one codec must come out equal in size.
  const Run run(
      {BENCHMARK, "--codecs=dct3d,dct3d:backend=orc", "--rounds=1", "missing.mp4", "in.mkv"});
  ck_assert_str_eq(run.err.c_str(), "codec-benchmark: missing.mp4: No such file or directory\n");
  ck_assert_int_ne(run.status, 0);
  ck_assert_double_eq(run.number_after("dct3d:backend=orc"), 1);
  ck_assert_double_gt(run.number_after("reading only"), 0);
}
END_TEST

START_TEST(another_build_runs_beside_this_one) {
  const Scratch scratch;
  write_video("in.mkv", 8, "format=I420,width=32,height=32");
  const Run run({BENCHMARK, "--other", PLUGIN_DIRECTORY, "--measure=size", "in.mkv"});
  ck_assert_str_eq(run.err.c_str(), "");
  ck_assert_double_eq(run.number_after("other"), 1);
}
END_TEST

}  // namespace

int main() {
  gst_init(nullptr, nullptr);
  return run_suite("measuring", {
                                    {psnr_pools_the_samples_and_ignores_padding},
                                    {mssim_follows_its_definition},
                                    {the_working_point_is_the_coarsest_that_reaches_38_db},
                                    {sizes_are_compared_at_equal_psnr},
                                    {curves_that_cover_part_of_the_range_say_which},
                                    {settings_that_are_larger_and_worse_do_not_count},
                                    {a_clip_is_whole_groups_of_even_size},
                                    {full_range_video_keeps_its_samples},
                                    {the_benchmark_goes_on_after_a_missing_clip},
                                    {another_build_runs_beside_this_one},
                                });
}
