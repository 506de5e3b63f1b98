// Finds the things that move in front of a fixed camera.
#include "motion/detector.h"

#include <cmath>
#include <utility>

namespace dct3d::motion {
namespace {

/// The limit for a block at the middle sensitivity. The ends have four times more and less.
constexpr float kLimit = 4;

/// Seconds from the first frame to the first thing.
constexpr float kSettling = 1;

/// Seconds between the frames that the background learns from, which are the same at any rate of 5
/// frames/s or more. A young one takes more of them.
constexpr float kLesson = 0.19F;
constexpr float kYoungLesson = 0.07F;

// A change of the whole picture that is too abrupt to be sure of, and the seconds that it lingers.
constexpr float kUpsetGain = 1.25F;
constexpr float kUpsetTint = 16;
constexpr float kUpsetShare = 0.6F;
constexpr float kUpsetSeconds = 0.5F;
constexpr float kLongestUpset = 3;

}  // namespace

Detector::Scene::Scene(const Features& features, double time)
    : background(features),
      foreground(features.raster),
      watched(features.raster),
      clear(features.raster),
      transform(features.transform),
      started(time),
      learnt(time) {}

void Detector::configure(const Options& options) {
  options_ = options;
  if (scene_) {
    scene_->outdated = true;
  }
}

std::span<const Thing> Detector::see(const Features& features, double time) {
  if (!scene_ || scene_->watched.raster() != features.raster ||
      scene_->transform != features.transform) {
    scene_.emplace(features, time);
  }
  Scene& scene = *scene_;
  const bool anew = std::exchange(scene.outdated, false) || scene.frayed != features.frayed;
  if (anew) {
    watch(features);
  }
  const double age = time - scene.started;
  const auto unlearnt = static_cast<float>(time - scene.learnt);
  const bool lesson = unlearnt > std::min<double>(kLesson, kYoungLesson * age);
  if (!anew && !lesson && !features.any_changed() && scene.background.marked().count() == 0) {
    return {};
  }

  scene.clear = scene.watched;
  scene.clear.erase(scene.foreground.covered());
  const float limit = kLimit * std::exp2(static_cast<float>(2 - 4 * options_.sensitivity));
  scene.background.compare(features, scene.watched, scene.clear, limit, anew);

  if (age >= kSettling) {
    scene.foreground.find(features, scene.background, time);
  }
  if (has_lost_the_scene(time)) {
    scene_.emplace(features, time);
    return {};
  }
  if (lesson) {
    const BlockSet& shielded = scene.foreground.release(features, scene.background, unlearnt);
    scene.background.learn(features, shielded, unlearnt);
    scene.learnt = time;
  }

  const std::vector<Thing>& things = scene.foreground.things();
  const double least = options_.min_area * features.raster.bounds().area();
  return {things.begin(), std::ranges::partition_point(things, [&](const Thing& thing) {
            return thing.box.area() > least;
          })};
}

void Detector::watch(const Features& features) {
  const Raster& raster = features.raster;
  const int margin = features.frayed ? 1 : 0;
  scene_->frayed = features.frayed;
  scene_->watched.clear();
  for (int row = margin; row < raster.rows() - margin; row++) {
    scene_->watched.insert(Run{row, margin, raster.columns() - margin});
  }
  BlockSet masked(raster);
  for (const Box& mask : options_.masks) {
    masked.insert(mask);
  }
  scene_->watched.erase(masked);
}

/// The background follows most changes of exposure, but not those that clip it or bring another
/// kind of light. They show as things that come with the change.
bool Detector::has_lost_the_scene(double time) {
  Scene& scene = *scene_;
  const Conditions& conditions = scene.background.conditions();
  const bool settling = time - scene.started < kSettling;
  const bool exposed = std::max(conditions.gain, 1 / conditions.gain) > kUpsetGain;
  if (exposed || (!settling && conditions.tint > kUpsetTint)) {
    upset_from_ = time > upset_until_ ? time : upset_from_;
    upset_until_ = time + kUpsetSeconds;
  }
  const int cover = scene.foreground.covered().count();
  // Light that never stops flickering is the scene's own.
  if (time <= upset_until_ && time - upset_from_ < kLongestUpset) {
    return settling ? exposed : cover > 2 * scene.calm_cover;
  }
  const int growth = cover - std::exchange(scene.calm_cover, cover);
  return growth > 0 &&
         static_cast<float>(growth) > kUpsetShare * static_cast<float>(scene.watched.count());
}

}  // namespace dct3d::motion
