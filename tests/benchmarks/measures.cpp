// The comparisons that the codec benchmark can make on a clip.
#include "tests/benchmarks/measures.h"

#include <map>

#include "tests/benchmarks/backends.h"
#include "tests/benchmarks/program.h"

namespace dct3d::measuring {
namespace {

const Column kSetting{"setting", "setting", 0};
const Column kPsnr{"psnr", "PSNR dB", 2};
const Column kBitsPerPixel{"bits_per_pixel", "bits/pixel", 4};
const Column kEncodeRate{"encode_fps", "encode frames/s", 0};
const Column kDecodeRate{"decode_fps", "decode frames/s", 0};
const Column kEncodeRatio{"encode_ratio", "encode ratio", 2, true};
const Column kDecodeRatio{"decode_ratio", "decode ratio", 2, true};

const Table kCurves{"curve", nullptr, "codec", {kSetting, kBitsPerPixel, kPsnr}};
const Table kSizes{
    "size",
    "Size at equal PSNR over 32-44 dB. The ratio is the first codec's over this one's.",
    "codec",
    {{"ratio", "ratio", 3, true}}};
const Table kQualities{"quality",
                       "Quality at the working point.",
                       "codec",
                       {kSetting, kBitsPerPixel, kPsnr, {"mssim", "MSSIM", 4}}};
const Table kSpeeds{
    "speed",
    "Speed on one thread, by CPU time. Ratios are the first codec's over this one's.",
    "codec",
    {kSetting, kPsnr, kEncodeRate, kDecodeRate, kEncodeRatio, kDecodeRatio}};
const Table kBackends{"backends",
                      "Back ends on one thread, by CPU time. Ratios are over the scalar one.",
                      "codec",
                      {kEncodeRate, kDecodeRate, kEncodeRatio, kDecodeRatio}};
const Table kThreads{"threads", "Threads, by the wall clock. Ratios are over one thread.", "codec",
                     kBackends.columns};
const Table kCapture{"capture", "Capture formats on one thread, by CPU time.", "input",
                     kBackends.columns};
const Table kScaling{
    "scaling",
    "Cost per pixel of the clip tiled to two sizes. Ratios are 2160p over 1080p.",
    "cost",
    {{"at_1080p", "1080p", 3}, {"at_2160p", "2160p", 3}, {"ratio", "ratio", 2, true}}};

/// The seconds that something took in each round.
using Times = std::vector<double>;

/// A codec at one setting, with what it needs to be timed in both directions.
struct Runner {
  Runner(Stream input, const Codec& codec, int setting)
      : name(codec.name),
        encoder(codec.encoder_at(setting)),
        decoder(codec.decoder),
        raw(std::move(input)),
        encoded(encode(raw, encoder)) {}
  Runner(const Clip& clip, const Codec& codec, int setting)
      : Runner(raw_stream(clip), codec, setting) {}

  void run_round(const std::string& sink, double Seconds::*clock) {
    encoding.push_back(time_element(raw, encoder, "fakesink").*clock);
    decoding.push_back(time_element(encoded, decoder, sink).*clock);
  }

  std::string name, encoder, decoder;
  Stream raw, encoded;
  Times encoding, decoding;
};

void race(const Comparison& comparison, std::vector<Runner>& runners, double Seconds::*clock) {
  for (int round = 0; round < comparison.rounds; round++) {
    for (Runner& runner : runners) {
      runner.run_round(comparison.sink, clock);
    }
  }
}

/// Pairs the rounds, so that a slow spell of the machine cancels out.
double speed_ratio(const Times& ours, const Times& theirs) {
  std::vector<double> ratios;
  for (size_t round = 0; round < ours.size(); round++) {
    ratios.push_back(theirs[round] / ours[round]);
  }
  return &ours == &theirs ? NAN : median(ratios);
}

double frame_rate(const Clip& clip, const Times& times) {
  return clip.frames.size() / median(times);
}

double bits_per_pixel(const Clip& clip, const RatePoint& point) {
  return 8 * point.bytes / clip.pixels();
}

std::string shortfall(const RatePoint& point) {
  return point.psnr < kWorkingPsnr ? printed("below %g dB", kWorkingPsnr) : "";
}

void report_against_first(const Comparison& comparison, const Table& table,
                          const std::vector<Runner>& runners) {
  const Clip& clip = comparison.clip;
  for (const Runner& runner : runners) {
    comparison.report.add(table,
                          {clip.name,
                           runner.name,
                           {frame_rate(clip, runner.encoding), frame_rate(clip, runner.decoding),
                            speed_ratio(runner.encoding, runners[0].encoding),
                            speed_ratio(runner.decoding, runners[0].decoding)}});
  }
}

Trial& our_trial(Comparison& comparison) {
  if (!comparison.trials[0].codec().is_ours()) {
    throw std::runtime_error("this measure needs dct3d as the first codec");
  }
  return comparison.trials[0];
}

void measure_size(Comparison& comparison) {
  const Clip& clip = comparison.clip;
  for (Trial& trial : comparison.trials) {
    for (const RatePoint& point : trial.points()) {
      comparison.report.add(kCurves,
                            {clip.name,
                             trial.codec().name,
                             {1.0 * point.setting, bits_per_pixel(clip, point), point.psnr}});
    }
    if (&trial == &comparison.trials[0]) {
      continue;
    }
    Report::Row row{clip.name, trial.codec().name, {NAN}, "the curves share none of the range"};
    if (const auto size = size_ratio(comparison.trials[0].points(), trial.points())) {
      const bool whole = size->from_psnr == kLowestPsnr && size->to_psnr == kHighestPsnr;
      row.values = {size->ratio};
      row.note = whole ? "" : printed("only %.1f-%.1f dB", size->from_psnr, size->to_psnr);
    }
    comparison.report.add(kSizes, row);
  }
}

void measure_quality(Comparison& comparison) {
  for (Trial& trial : comparison.trials) {
    const RatePoint point = trial.working_point();
    comparison.report.add(kQualities, {comparison.clip.name,
                                       trial.codec().name,
                                       {1.0 * point.setting, bits_per_pixel(comparison.clip, point),
                                        point.psnr, trial.mssim(point.setting)},
                                       shortfall(point)});
  }
}

void measure_speed(Comparison& comparison) {
  const Clip& clip = comparison.clip;
  std::vector<Runner> runners;
  for (Trial& trial : comparison.trials) {
    runners.emplace_back(clip, trial.codec(), trial.working_point().setting);
  }
  Times reading;
  for (int round = 0; round < comparison.rounds; round++) {
    for (Runner& runner : runners) {
      runner.run_round(comparison.sink, &Seconds::cpu);
    }
    reading.push_back(time_reading(runners[0].raw).cpu);
  }
  for (size_t i = 0; i < runners.size(); i++) {
    const Runner& runner = runners[i];
    const RatePoint point = comparison.trials[i].working_point();
    comparison.report.add(
        kSpeeds,
        {clip.name,
         runner.name,
         {1.0 * point.setting, point.psnr, frame_rate(clip, runner.encoding),
          frame_rate(clip, runner.decoding), speed_ratio(runners[0].encoding, runner.encoding),
          speed_ratio(runners[0].decoding, runner.decoding)},
         shortfall(point)});
  }
  comparison.report.add(kSpeeds, {clip.name,
                                  "reading only",
                                  {NAN, NAN, frame_rate(clip, reading), NAN,
                                   speed_ratio(runners[0].encoding, reading), NAN}});
}

void measure_backends(Comparison& comparison) {
  Trial& ours = our_trial(comparison);
  std::vector<Runner> runners;
  for (const Backend backend : available_backends()) {
    const std::string property = std::string("backend=") + name(backend);
    runners.emplace_back(comparison.clip, ours.codec().variant(property, property),
                         ours.working_point().setting);
  }
  for (Trial& trial : comparison.trials) {
    if (!trial.codec().is_ours()) {
      runners.emplace_back(comparison.clip, trial.codec(), trial.working_point().setting);
    }
  }
  race(comparison, runners, &Seconds::cpu);
  report_against_first(comparison, kBackends, runners);
}

void measure_threads(Comparison& comparison) {
  Trial& ours = our_trial(comparison);
  std::vector<Runner> runners;
  for (const char* property : {"threads=1", "threads=2"}) {
    runners.emplace_back(comparison.clip, ours.codec().variant(property, property),
                         ours.working_point().setting);
  }
  race(comparison, runners, &Seconds::wall);
  report_against_first(comparison, kThreads, runners);
}

/// Reports each of the first `subjects` runners over each of the others.
void race_for_capture(const Comparison& comparison, std::vector<Runner> runners, size_t subjects) {
  const Clip& clip = comparison.clip;
  race(comparison, runners, &Seconds::cpu);
  for (const Runner& subject : std::span(runners).first(subjects)) {
    for (const Runner& base : std::span(runners).subspan(subjects)) {
      comparison.report.add(
          kCapture, {clip.name,
                     subject.name + " over " + base.name,
                     {frame_rate(clip, subject.encoding), frame_rate(clip, subject.decoding),
                      speed_ratio(subject.encoding, base.encoding),
                      speed_ratio(subject.decoding, base.decoding)}});
    }
  }
}

void measure_layouts(Comparison& comparison) {
  Trial& ours = our_trial(comparison);
  const std::vector<std::vector<const char*>> families = {
      {"NV12", "NV21", "I420"}, {"YUY2", "UYVY", "Y42B"}, {"BGRx", "BGR", "Y444"}};
  for (const std::vector<const char*>& family : families) {
    std::vector<Runner> runners;
    runners.reserve(family.size());
    for (const char* format : family) {
      runners.emplace_back(raw_stream(converted(comparison.clip, format)),
                           ours.codec().variant(format, ""), ours.working_point().setting);
    }
    race_for_capture(comparison, std::move(runners), family.size() - 1);
  }
}

void measure_screen(Comparison& comparison) {
  Trial& ours = our_trial(comparison);
  const Clip screen = converted(comparison.clip, "BGRx");
  Codec subsampling = ours.codec().variant("BGRx as 4:2:0", "");
  subsampling.encoder += " subsample-rgb=true";
  subsampling.decoder += " ! video/x-raw,format=BGRx ! identity";
  std::vector<Runner> runners;
  runners.emplace_back(screen, ours.codec().variant("BGRx", ""), ours.working_point().setting);
  runners.emplace_back(screen, subsampling, ours.working_point().setting);
  for (Trial& trial : comparison.trials) {
    if (&trial == &ours) {
      continue;
    }
    for (const std::string format : {"Y444", "I420"}) {
      Codec peer = trial.codec();
      peer.name += " as " + format;
      peer.encoder = "videoconvert ! video/x-raw,format=" + format + " ! " + peer.encoder;
      peer.decoder += " ! videoconvert ! video/x-raw,format=BGRx ! identity";
      runners.emplace_back(screen, peer, trial.working_point().setting);
    }
  }
  race_for_capture(comparison, std::move(runners), 2);
}

void measure_bitrate(Comparison& comparison) {
  Trial& ours = our_trial(comparison);
  const Clip& clip = comparison.clip;
  const RatePoint point = ours.working_point();
  const double seconds =
      1.0 * (clip.frames.back()->pts + clip.frames.back()->duration) / GST_SECOND;
  Codec steered = ours.codec().variant("bitrate", "");
  steered.encoder += printed(" bitrate=%.0f", std::ceil(8 * point.bytes / seconds / 1000));
  std::vector<Runner> runners;
  runners.emplace_back(clip, steered, point.setting);
  runners.emplace_back(clip, ours.codec().variant("quantizer", ""), point.setting);
  race_for_capture(comparison, std::move(runners), 1);
}

void measure_scaling(Comparison& comparison) {
  Trial& trial = comparison.trials[0];
  const Clip small = tiled(comparison.clip, 1920, 1080);
  std::vector<Runner> runners;
  runners.emplace_back(small, trial.codec(), trial.working_point().setting);
  runners.emplace_back(tiled(small, 3840, 2160), trial.codec(), trial.working_point().setting);
  race(comparison, runners, &Seconds::cpu);

  const auto add = [&](const char* cost, double small_pixels, const auto& total) {
    const double at_1080p = total(runners[0]) / small_pixels;
    const double at_2160p = total(runners[1]) / (4 * small_pixels);
    comparison.report.add(kScaling, {small.name, cost, {at_1080p, at_2160p, at_2160p / at_1080p}});
  };
  const double frame_pixels = small.info.width * small.info.height;
  add("encode, ns", small.pixels(), [](const Runner& r) { return 1e9 * median(r.encoding); });
  add("decode, ns", small.pixels(), [](const Runner& r) { return 1e9 * median(r.decoding); });
  add("encode, peak bytes", frame_pixels,
      [](const Runner& r) { return peak_memory(r.raw, r.encoder, "fakesink"); });
  add("decode, peak bytes", frame_pixels,
      [&](const Runner& r) { return peak_memory(r.encoded, r.decoder, comparison.sink); });
}

}  // namespace

Measure find_measure(const std::string& name) {
  static const std::map<std::string, Measure> kMeasures = {
      {"size", measure_size},         {"quality", measure_quality}, {"speed", measure_speed},
      {"backends", measure_backends}, {"threads", measure_threads}, {"scaling", measure_scaling},
      {"layouts", measure_layouts},   {"screen", measure_screen},   {"bitrate", measure_bitrate},
  };
  if (!kMeasures.contains(name)) {
    throw std::runtime_error("there is no measure \"" + name + "\"; see --help");
  }
  return kMeasures.at(name);
}

}  // namespace dct3d::measuring
