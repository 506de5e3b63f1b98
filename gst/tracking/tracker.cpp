// Follows several targets through a video, and matches a detector's boxes to them.
#include "tracking/tracker.h"

#include <algorithm>
#include <set>
#include <vector>

#include "transforms/kernels.h"

namespace dct3d::tracking {
namespace {

// Overlaps between a detection and a track.
constexpr float kSameObject = 0.3F;
constexpr float kGoodFit = 0.5F;

/// Asking a lost track about a box costs as much as a frame's tracking, so a frame allows only few.
constexpr int kReclaimAttempts = 32;

struct Pairing {
  float overlap;
  size_t detection;
  Track* track;
};

std::vector<Detection> visible(const Picture& picture, std::span<const Detection> detections) {
  std::vector<Detection> kept;
  for (const Detection& detection : detections) {
    const Box box = intersection(detection.box, picture.bounds());
    if (box.width >= 1 && box.height >= 1) {
      kept.push_back({box, detection.label});
    }
  }
  return kept;
}

}  // namespace

Tracker::Tracker(const ModelOptions& options) : options_(options) {
  kernels(options.transform, options.backend);
}

/// The boxes of the other targets that are sure.
std::vector<Box> Tracker::taken_from(int id) const {
  std::vector<Box> boxes;
  for (const auto& [other, track] : tracks_) {
    if (other != id && track.target.estimate().confidence >= kUnsureBelow) {
      boxes.push_back(track.target.estimate().box);
    }
  }
  return boxes;
}

void Tracker::update(const Picture& picture) {
  const Box bounds = picture.bounds();
  if (bounds != bounds_) {
    for (auto& [id, track] : tracks_) {
      track.target.resume(bounds.width / bounds_.width, bounds.height / bounds_.height);
    }
  }
  for (auto& [id, track] : tracks_) {
    track.target.update(picture, taken_from(id));
    if (track.unconfirmed) {
      ++*track.unconfirmed;
    }
  }
  bounds_ = bounds;
}

void Tracker::add(int id, const Picture& picture, const Box& box) {
  tracks_.insert_or_assign(id, Track{Target(options_, picture, box)});
  bounds_ = picture.bounds();
}

void Tracker::confirm(Track& track, const Picture& picture, const Detection& detection) const {
  const Estimate& estimate = track.target.estimate();
  if (estimate.confidence < kUnsureBelow || overlap(estimate.box, detection.box) < kGoodFit) {
    track.target = Target(options_, picture, detection.box);
  }
  track.label = detection.label;
  if (track.unconfirmed) {
    track.unconfirmed = 0;
  }
}

Track* Tracker::reclaim(const Picture& picture, const Box& box, int& attempts) {
  for (auto& [id, track] : tracks_) {
    if (track.target.estimate().confidence < kUnsureBelow && attempts++ < kReclaimAttempts &&
        track.target.recognises(picture, box)) {
      return &track;
    }
  }
  return nullptr;
}

size_t Tracker::match(const Picture& picture, std::span<const Detection> detections,
                      const std::function<int(const Box&)>& new_id) {
  const std::vector<Detection> seen = visible(picture, detections);
  std::vector<Pairing> pairings;
  for (size_t i = 0; i < seen.size(); ++i) {
    for (auto& [id, track] : tracks_) {
      if (const float shared = overlap(seen[i].box, track.target.estimate().box);
          shared >= kSameObject) {
        pairings.push_back({shared, i, &track});
      }
    }
  }
  std::ranges::stable_sort(pairings, std::greater(), &Pairing::overlap);

  std::vector<bool> matched(seen.size());
  std::set<const Track*> confirmed;
  for (const Pairing& pairing : pairings) {
    if (!matched[pairing.detection] && confirmed.insert(pairing.track).second) {
      matched[pairing.detection] = true;
      confirm(*pairing.track, picture, seen[pairing.detection]);
    }
  }

  size_t left_out = 0;
  int attempts = 0;
  for (size_t i = 0; i < seen.size(); ++i) {
    const Detection& detection = seen[i];
    const auto repeats = [&](const auto& entry) {
      return overlap(entry.second.target.estimate().box, detection.box) >= kGoodFit;
    };
    if (matched[i] || std::ranges::any_of(tracks_, repeats)) {
      continue;
    }
    if (Track* const track = reclaim(picture, detection.box, attempts)) {
      confirm(*track, picture, detection);
    } else if (tracks_.size() < kMaxTargets) {
      tracks_.emplace(new_id(detection.box),
                      Track{Target(options_, picture, detection.box), detection.label, 0});
    } else {
      ++left_out;
    }
  }
  return left_out;
}

void Tracker::interrupt() {
  for (auto& [id, track] : tracks_) {
    track.target.resume(1, 1);
  }
}

}  // namespace dct3d::tracking
