// The study's findings, as tables.
#pragma once

#include <map>

#include "tests/benchmarks/clip.h"
#include "tests/benchmarks/report.h"
#include "tests/study/scheme.h"

namespace dct3d::study {

using measuring::Report;

void report_merit(Report& report);
void report_trade_off(Report& report);
void report_speeds(Report& report);

struct ClipFindings {
  std::string name;
  double motion;
  std::map<Transform, std::vector<Quality>> qualities;  ///< One for each quality factor.
};

ClipFindings study_clip(const measuring::Clip& clip);
void report_clips(Report& report, const std::vector<ClipFindings>& clips);

}  // namespace dct3d::study
