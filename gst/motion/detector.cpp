// Finds the things that move in front of a fixed camera.
#include "motion/detector.h"

#include <bit>
#include <cmath>
#include <functional>
#include <utility>

#include "motion/outline.h"

namespace dct3d::motion {
namespace {

constexpr float kLimit = 4;
constexpr float kCap = 6;
constexpr float kEvidence = 10;
constexpr float kMeanEvidence = 1;
constexpr float kReach = 1;
constexpr float kSettling = 1;
constexpr float kLesson = 0.19F;
constexpr float kConfirmation = 0.19F;
constexpr float kHold = 30;
constexpr float kFidgeting = 0.25F;
constexpr float kStillShare = 0.1F;
constexpr float kUpheaval = 0.6F;
constexpr float kMargin = 1;

int count(const BlockSet& set) {
  int total = 0;
  for (const uint8_t bits : set) {
    total += std::popcount(bits);
  }
  return total;
}

}  // namespace

void Detector::configure(const Options& options) {
  options_ = options;
  configured_ = false;
}

void Detector::start(const Features& features, double time) {
  raster_ = features.raster;
  background_.emplace(features);
  started_ = learnt_ = seen_ = time;
  marked_.assign(raster_.strips(), 0);
  covered_ = marked_;
  held_.assign(raster_.strips() * kLanes, 0);
  things_.clear();
  configured_ = false;
}

void Detector::apply_masks() {
  BlockSet masked(raster_.strips());
  for (const Box& mask : options_.masks) {
    const auto before = [](float pixel) { return static_cast<int>(std::floor(pixel / kBlock)); };
    const auto after = [](float pixel) { return static_cast<int>(std::ceil(pixel / kBlock)); };
    const int end = std::min(after(mask.y + mask.height), raster_.rows());
    for (int row = std::max(before(mask.y), 0); row < end; row++) {
      insert(raster_, {row, before(mask.x), after(mask.x + mask.width)}, masked);
    }
  }
  watched_.assign(raster_.strips(), 0);
  for (int row = 0; row < raster_.rows(); row++) {
    insert(raster_, {row, 0, raster_.columns()}, watched_);
  }
  std::ranges::transform(watched_, masked, watched_.begin(), [](int a, int b) { return a & ~b; });
  clear_ = watched_;
}

const std::vector<Thing>& Detector::see(const Features& features, double time) {
  if (!background_ || features.raster != raster_) {
    start(features, time);
  }
  const bool fresh = !std::exchange(configured_, true);
  if (fresh) {
    apply_masks();
    limit_ = kLimit * std::exp2(static_cast<float>(2 - 4 * options_.sensitivity));
  }
  const bool settled = time - started_ >= kSettling;
  const bool lesson =
      time > learnt_ && time - learnt_ >= std::min<double>(kLesson, (time - started_) / 15);
  background_->compare(features, clear_, lesson || fresh);
  background_->mark(limit_, watched_, marked_);
  if (settled) {
    if (count(marked_) > kUpheaval * count(watched_)) {
      start(features, time);
      return things_;
    }
    find_things(features, time);
  }
  if (lesson) {
    learn(features, time);
  }
  seen_ = time;
  return things_;
}

bool Detector::convincing(const Blob& blob) const {
  float evidence = 0;
  blob.for_each_block([&](int column, int row) {
    evidence += std::min(background_->score(column, row) / limit_ - 1, kCap);
  });
  return evidence >= kEvidence && evidence >= kMeanEvidence * blob.blocks;
}

void Detector::find_things(const Features& features, double time) {
  blobs_.clear();
  for (const Blob& blob : finder_.find(raster_, marked_, kReach)) {
    if (convincing(blob)) {
      blobs_.push_back(blob);
    }
  }
  if (blobs_.size() > kMaxThings) {
    std::ranges::nth_element(blobs_, blobs_.begin() + kMaxThings, std::greater(), &Blob::blocks);
    blobs_.resize(kMaxThings);
  }
  const Box frame = raster_.bounds();
  const float stride = static_cast<float>(time - seen_) * frame.width;
  std::swap(things_, earlier_);
  things_.clear();
  std::ranges::fill(covered_, 0);
  for (const Blob& blob : blobs_) {
    for (const Run& run : blob.runs) {
      const int m = kMargin;
      for (int row = run.row - m; row <= run.row + m; row++) {
        insert(raster_, {row, run.begin - m, run.end + m}, covered_);
      }
    }
    Thing thing{intersection(fitted_box(blob, features, *background_), frame), false, time};
    if (thing.box.area() <= options_.min_area * frame.area()) {
      continue;
    }
    const Box near = Box::around(thing.box.centre(), thing.box.width + 2 * stride,
                                 thing.box.height + 2 * stride);
    for (const Thing& earlier : earlier_) {
      if (intersection(earlier.box, near).area() > 0) {
        thing.since = std::min(thing.since, earlier.since);
      }
    }
    thing.confirmed = time - thing.since >= kConfirmation;
    things_.push_back(thing);
  }
  std::ranges::sort(things_, std::greater(), [](const Thing& thing) { return thing.box.area(); });
  std::ranges::transform(watched_, covered_, clear_.begin(), [](int a, int b) { return a & ~b; });
}

void Detector::learn(const Features& features, double time) {
  const auto seconds = static_cast<float>(time - std::exchange(learnt_, time));
  for (const Blob& blob : blobs_) {
    int stirred = 0;
    blob.for_each_block(
        [&](int column, int row) { stirred += background_->stirred(features, column, row); });
    const bool still = stirred <= kStillShare * blob.blocks;
    const bool ghost = still && is_ghost(blob, marked_, features, *background_);
    blob.for_each_block([&](int column, int row) {
      float& held = held_[row * raster_.strips_in_row() * kLanes + column];
      held += seconds * (1 + (still ? 1 : kFidgeting));
      if (ghost || held > kHold) {
        background_->absorb(features, column, row);
      }
    });
  }
  blobs_.clear();
  for (float& held : held_) {
    held = std::max(held - seconds, 0.F);
  }
  background_->learn(features, covered_, seconds);
}

}  // namespace dct3d::motion
