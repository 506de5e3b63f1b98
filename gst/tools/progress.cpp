// Draws the progress bar.
#include "tools/progress.h"

#include <algorithm>
#include <utility>

#include "tools/console.h"

namespace dct3d::tools {
namespace {

constexpr Time kRedrawInterval = kSecond / 4;
constexpr size_t kBarWidth = 24;

Time wall_time() { return static_cast<Time>(gst_util_get_timestamp()); }

}  // namespace

Progress::Progress(std::string activity, std::optional<Time> total)
    : activity_(std::move(activity)),
      total_(total),
      started_(wall_time()),
      due_(started_ + kRedrawInterval) {}

Progress::~Progress() { show_passing(""); }

void Progress::update(Time done) {
  const Time now = wall_time();
  if (now < due_ || done <= 0) {
    return;
  }
  due_ = now + kRedrawInterval;
  const double speed = 1.0 * done / (now - started_);
  if (!total_ || *total_ <= 0) {
    show_passing(printed("%s  %s  %.1fx", activity_.c_str(), to_short_clock(done).c_str(), speed));
    return;
  }
  const double part = std::min(1.0, 1.0 * done / *total_);
  std::string bar(static_cast<size_t>(part * kBarWidth), '#');
  bar.resize(kBarWidth, '-');
  const auto left = static_cast<Time>(std::min<double>((1 - part) * *total_ / speed, kForever));
  show_passing(printed("%s  [%s] %3.0f%%  %.1fx  %s left", activity_.c_str(), bar.c_str(),
                       100 * part, speed, to_short_clock(left).c_str()));
}

}  // namespace dct3d::tools
