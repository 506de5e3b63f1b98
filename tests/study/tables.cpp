// The study's findings, as tables.
#include "tests/study/tables.h"

#include <deque>
#include <optional>

#include "tests/benchmarks/program.h"
#include "tests/study/merit.h"
#include "tests/study/motion.h"
#include "tests/study/speed.h"

namespace dct3d::study {
namespace {

using measuring::Column;
using measuring::printed;
using measuring::Table;

/// The steps of dct3denc's quantizers 10, 16 ... 40.
constexpr std::array<double, 6> kFactors = {2, 4, 8, 16, 32, 64};
constexpr int kBetaSteps = 100;

const Column kPsnr{"psnr", "PSNR dB", 2};
const Column kMssim{"mssim", "MSSIM", 4};

const Table kMerit{"merit",
                   "Coding gain, transform efficiency, and operations per line and per cube.",
                   "transform",
                   {{"coding_gain", "gain dB", 2},
                    {"efficiency", "efficiency %", 2},
                    {"multiplications", "1D mult.", 0},
                    {"additions", "add.", 0},
                    {"shifts", "shift", 0},
                    {"multiplications_3d", "3D mult.", 0},
                    {"additions_3d", "add.", 0},
                    {"shifts_3d", "shift", 0}}};
const Table kReductions{
    "reductions",
    "Reductions against the exact DCT by the vector-radix algorithm, in per cent.",
    "transform",
    {{"coding_gain", "gain", 1},
     {"efficiency", "efficiency", 1},
     {"multiplications", "mult.", 1},
     {"additions", "add.", 1},
     {"operations", "all operations", 1}}};
const Table kTradeOffMap{
    "trade-off map",
    nullptr,
    "transform",
    {{"beta", "beta", 2}, {"from_gamma", "from gamma", 2}, {"to_gamma", "to", 2}}};
const Table kTradeOff{
    "trade-off",
    "The best transform, where gamma weighs cost and an addition costs beta multiplications.",
    "transform", kTradeOffMap.columns};
const Table kSpeeds{"kernels",
                    "Speed of the 8x8x8 kernels on one core, in millions of samples a second.",
                    "transform",
                    {{"forward", "forward", 0}, {"inverse", "inverse", 0}}};
const Table kQualities{"factors",
                       "Luma in the paper's scheme: means over the clips.",
                       "transform",
                       {{"factor", "factor", 0},
                        kPsnr,
                        {"loss", "% below dct", 2},
                        kMssim,
                        {"nonzero", "% non-zero", 2}}};
const Table kClips{"clips",
                   "Each clip's motion level in pixels a frame, and its means over the factors.",
                   "transform",
                   {{"motion", "motion", 2}, kPsnr, kMssim}};
const Table kCorrelations{"correlations",
                          "Correlation with the motion level, over the clips.",
                          "transform",
                          {{"psnr", "PSNR", 2}, {"mssim", "MSSIM", 2}}};

void add_merit(Report& report, const char* label, Transform transform,
               const std::optional<OperationCount>& line, const OperationCount& cube,
               const std::string& note) {
  std::vector values = {coding_gain(transform), transform_efficiency(transform)};
  for (const std::optional<OperationCount>& count : {line, std::optional(cube)}) {
    for (const auto kind :
         {&OperationCount::multiplications, &OperationCount::additions, &OperationCount::shifts}) {
      values.push_back(count ? (*count).*kind : NAN);
    }
  }
  report.add(kMerit, {"", label, values, note});
}

Quality mean(const std::vector<Quality>& qualities) {
  Quality mean{};
  for (const Quality& quality : qualities) {
    mean.psnr += quality.psnr / qualities.size();
    mean.mssim += quality.mssim / qualities.size();
    mean.nonzero += quality.nonzero / qualities.size();
  }
  return mean;
}

Quality mean_at(const std::vector<ClipFindings>& clips, Transform transform, size_t factor) {
  std::vector<Quality> qualities;
  qualities.reserve(clips.size());
  for (const ClipFindings& clip : clips) {
    qualities.push_back(clip.qualities.at(transform)[factor]);
  }
  return mean(qualities);
}

void report_factors(Report& report, const std::vector<ClipFindings>& clips) {
  for (size_t f = 0; f < kFactors.size(); f++) {
    const double exact = mean_at(clips, Transform::kDct, f).psnr;
    for (const Transform transform : kTransforms) {
      const auto [psnr, mssim, nonzero] = mean_at(clips, transform, f);
      report.add(
          kQualities,
          {"", name(transform), {kFactors[f], psnr, 100 * (1 - psnr / exact), mssim, nonzero}});
    }
  }
}

void report_motion(Report& report, const std::vector<ClipFindings>& clips) {
  for (const Transform transform : kTransforms) {
    std::vector<double> motions, psnrs, mssims;
    for (const ClipFindings& clip : clips) {
      const Quality quality = mean(clip.qualities.at(transform));
      report.add(kClips, {clip.name, name(transform), {clip.motion, quality.psnr, quality.mssim}});
      motions.push_back(clip.motion);
      psnrs.push_back(quality.psnr);
      mssims.push_back(quality.mssim);
    }
    // Any two points lie on a line.
    if (clips.size() > 2) {
      report.add(
          kCorrelations,
          {"", name(transform), {correlation(motions, psnrs), correlation(motions, mssims)}});
    }
  }
}

}  // namespace

void report_merit(Report& report) {
  for (const Transform transform : kTransforms) {
    const OperationCount line = operation_count(transform);
    add_merit(report, name(transform), transform, line, cube_cost(line),
              AxisTransform(transform).is_orthogonal()
                  ? ""
                  : printed("%.2f dB by the inverse's columns",
                            coding_gain(transform, Synthesis::kColumns)));
    if (transform != Transform::kDct) {
      const Reductions r = reductions(transform);
      report.add(kReductions,
                 {"",
                  name(transform),
                  {r.coding_gain, r.efficiency, r.multiplications, r.additions, r.operations}});
    }
  }
  for (const auto& [label, line] : kQuotedAlgorithms) {
    add_merit(report, label, Transform::kDct, line, cube_cost(line), "quoted");
  }
  add_merit(report, "dct by vector radix", Transform::kDct, std::nullopt, kVectorRadixCost,
            "quoted");
}

void report_trade_off(Report& report) {
  for (int step = 0; step <= kBetaSteps; step++) {
    const double beta = 1.0 * step / kBetaSteps;
    for (const Region& region : trade_off(beta)) {
      const Report::Row row{"", name(region.best), {beta, region.from_gamma, region.to_gamma}};
      report.add(kTradeOffMap, row);
      if (step % (kBetaSteps / 4) == 0) {
        report.add(kTradeOff, row);
      }
    }
  }
}

void report_speeds(Report& report) {
  for (const Speed& speed : measure_speeds()) {
    report.add(kSpeeds, {"", name(speed.transform), {speed.forward, speed.inverse}, speed.backend});
  }
}

ClipFindings study_clip(const measuring::Clip& clip) {
  std::deque<MappedFrame> mappings;
  std::vector<SamplePlane> luma;
  luma.reserve(clip.frames.size());
  for (const BufferPtr& frame : clip.frames) {
    luma.push_back(
        measuring::picture_of(mappings.emplace_back(clip.info, frame.get(), GST_MAP_READ))[0]);
  }
  ClipFindings findings{clip.name, motion_level(luma)};
  for (const Transform transform : kTransforms) {
    findings.qualities[transform] = simulate(luma, transform, kFactors);
  }
  return findings;
}

void report_clips(Report& report, const std::vector<ClipFindings>& clips) {
  if (!clips.empty()) {
    report_factors(report, clips);
    report_motion(report, clips);
  }
}

}  // namespace dct3d::study
