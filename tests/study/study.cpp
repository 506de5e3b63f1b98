// Reproduces the study of Coutinho, Cintra and Bayer with this project's code.
#include <cstdio>

#include "tests/benchmarks/program.h"
#include "tests/study/tables.h"

using namespace dct3d::measuring;
using namespace dct3d::study;

namespace {

constexpr char kSummary[] =
    R"(Compares the ten transforms as the paper does: coding gain, efficiency, operation counts and
their trade-off, and beside those the speed of each on each back end. Given clips that GStreamer
can read, it also codes their luma in the paper's scheme, and relates quality to motion.)";

gchar* directory = nullptr;
int frames = 64;

void draw_figures(const std::string& results) {
  const std::string prefix = printed("--prefix=%s/transforms-", directory);
  const char* command[] = {FIGURES_SCRIPT, prefix.c_str(), "--", results.c_str(), nullptr};
  int status = 0;
  if (!g_spawn_sync(nullptr, const_cast<char**>(command), nullptr, G_SPAWN_DEFAULT, nullptr,
                    nullptr, nullptr, nullptr, &status, nullptr) ||
      status != 0) {
    throw std::runtime_error("cannot draw the figures, which need Python 3 and matplotlib");
  }
}

int run(const Arguments& paths) {
  if (frames < 8) {
    throw std::runtime_error("--frames must be 8 or more");
  }
  std::string results;
  if (directory) {
    g_mkdir_with_parents(directory, 0777);
    results = printed("%s/transforms.jsonl", directory);
  }
  Report report(directory ? results.c_str() : nullptr);
  report_merit(report);
  report_trade_off(report);
  report_speeds(report);
  std::vector<ClipFindings> clips;
  const bool all_well =
      for_each_clip(paths, frames, [&](const Clip& clip) { clips.push_back(study_clip(clip)); });
  report_clips(report, clips);
  report.print();
  if (directory) {
    std::puts("");
    std::fflush(stdout);
    draw_figures(results);
  }
  return all_well ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<GOptionEntry> entries = {
      {"output", 'o', 0, G_OPTION_ARG_FILENAME, &directory,
       "Draw the figures here, beside the results as JSON Lines", "DIR"},
      {"frames", 'n', 0, G_OPTION_ARG_INT, &frames, "Frames to use, in whole groups of 8", "64"},
  };
  return run_program(argc, argv, {"[CLIP...]", kSummary, nullptr, entries}, run);
}
