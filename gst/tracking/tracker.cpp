// Follows several targets through a video, by their pixels and a detector's boxes.
#include "tracking/tracker.h"

#include <algorithm>

#include "tracking/association.h"
#include "tracking/groups.h"
#include "transforms/kernels.h"

namespace dct3d::tracking {
namespace {

/// The boxes of the tracks that pass `test`, but for one.
template <class Test>
std::vector<Box> boxes_of(std::span<Track* const> tracks, const Track* except, Test test) {
  std::vector<Box> boxes;
  for (const Track* track : tracks) {
    if (track != except && !track->estimate().lost && test(*track)) {
      boxes.push_back(track->expected());
    }
  }
  return boxes;
}

void look(const Picture& picture, std::span<Track* const> tracks, Track& track, Effort effort) {
  const auto sure = [](const Track& other) { return other.estimate().confidence >= kUnsureBelow; };
  track.look(picture, boxes_of(tracks, &track, sure), effort);
}

/// Takes the members of a group on by their pixels.
void carry(const Picture& picture, std::span<Track* const> tracks, const Group& group) {
  // The whole model would learn what covers so much of a member.
  constexpr float kInTheWay = 0.3F;
  if (group.members.size() == 1) {
    return group.members.front()->accept(picture, group.region, true);
  }
  for (Track* member : group.members) {
    const std::vector<Box> others = boxes_of(group.members, member, [](auto&) { return true; });
    const bool clear = !is_covered(member->expected(), others, kInTheWay);
    look(picture, tracks, *member, clear ? Effort::kFollow : Effort::kGlance);
    member->share(group.region.box, is_covered(member->expected(), others));
  }
}

/// Gives each detection to its track, and returns those that have none.
std::vector<Detection> hand_out(const Picture& picture, std::span<Track* const> tracks,
                                std::span<const Detection> detections) {
  const std::vector<Track*> owners = associate(picture, tracks, detections);
  std::vector<Detection> unowned;
  for (size_t i = 0; i < detections.size(); ++i) {
    if (owners[i] == nullptr) {
      unowned.push_back(detections[i]);
      continue;
    }
    std::vector<Box> others;
    for (size_t j = 0; j < detections.size(); ++j) {
      if (j != i && owners[j] != nullptr) {
        others.push_back(detections[j].box);
      }
    }
    owners[i]->accept(picture, detections[i], is_covered(detections[i].box, others));
  }
  return unowned;
}

/// Whether a detection is a second box on a track's object, or on a part of it.
bool repeats(const Detection& detection, const Track& track) {
  constexpr float kSameObject = 0.5F;
  constexpr float kInside = 0.9F;
  const Estimate& estimate = track.estimate();
  return !estimate.lost &&
         (overlap(estimate.box, detection.box) >= kSameObject ||
          (detection.label == track.label() && share_in(detection.box, estimate.box) >= kInside));
}

}  // namespace

Tracker::Tracker(const ModelOptions& options) : options_(options) {
  kernels(options.transform, options.backend);
}

void Tracker::resume(float across, float down) {
  for (auto& [id, track] : tracks_) {
    track.resume(across, down);
  }
  candidates_ = {};
}

void Tracker::fit(const Picture& picture) {
  if (const Box bounds = picture.bounds(); bounds != bounds_) {
    resume(bounds.width / bounds_.width, bounds.height / bounds_.height);
    bounds_ = bounds;
  }
}

void Tracker::add(int id, const Picture& picture, const Box& box) {
  fit(picture);
  tracks_.insert_or_assign(id, Track(options_, picture, box));
}

std::vector<Track*> Tracker::predict(const Picture& picture) {
  fit(picture);
  std::vector<Track*> tracks;
  for (auto& [id, track] : tracks_) {
    tracks.emplace_back(&track)->predict();
  }
  return tracks;
}

void Tracker::update(const Picture& picture) {
  detector_ = {};
  candidates_ = {};
  const std::vector<Track*> tracks = predict(picture);
  for (Track* track : tracks) {
    look(picture, tracks, *track, Effort::kFollow);
  }
}

size_t Tracker::update(const Picture& picture, std::span<const Detection> detections,
                       const NewId& new_id) {
  // A detection that overlaps a prediction by this much spares a look at the pixels.
  constexpr float kAsExpected = 0.7F;

  const std::vector<Track*> tracks = predict(picture);
  std::vector<Detection> seen = detector_.read(picture, detections);
  join_pieces(picture, tracks, seen);
  for (const Group& group : take_groups(tracks, seen)) {
    carry(picture, tracks, group);
  }
  const auto period = detector_.period();
  const Effort effort = period && *period <= kMaxGlances ? Effort::kGlance : Effort::kFollow;
  std::vector<Track*> single;
  for (Track* track : tracks) {
    const auto is_expected = [&](const Detection& detection) {
      return overlap(detection.box, track->expected()) > kAsExpected;
    };
    if (!track->is_given() && track->unseen() == 0) {
      continue;  // Its group has carried it.
    }
    single.push_back(track);
    if (track->is_given() || period != 1 || std::ranges::none_of(seen, is_expected)) {
      look(picture, tracks, *track, effort);
    }
  }

  const std::vector<Detection> unowned = hand_out(picture, single, seen);
  std::erase_if(single,
                [](const Track* track) { return track->is_given() || track->unseen() == 0; });
  for (Track* track : single) {
    look(picture, tracks, *track, effort);
    if (detector_.has_looked() || track->missed() > 0) {
      const auto fresher = [&](const Track& other) { return other.unseen() < track->unseen(); };
      track->miss(picture, boxes_of(tracks, track, fresher));
    }
  }
  return begin_tracks(picture, unowned, new_id);
}

/// At the limit, gives up the target that has been lost for longest.
bool Tracker::make_room() {
  if (tracks_.size() < kMaxTargets) {
    return true;
  }
  const auto absence = [](const auto& entry) {
    const Track& track = entry.second;
    return track.estimate().lost && !track.is_given() ? track.unseen() : 0;
  };
  const auto longest = std::ranges::max_element(tracks_, {}, absence);
  if (absence(*longest) == 0) {
    return false;
  }
  tracks_.erase(longest);
  return true;
}

size_t Tracker::begin_tracks(const Picture& picture, std::span<const Detection> detections,
                             const NewId& new_id) {
  size_t left_out = 0;
  for (const auto& [detection, trajectory] : candidates_.update(detections, detector_)) {
    const auto is_repeated = [&, d = detection](const auto& entry) {
      return repeats(*d, entry.second);
    };
    if (std::ranges::any_of(tracks_, is_repeated)) {
      continue;
    }
    if (make_room()) {
      Track track(options_, picture, trajectory, *detection);
      tracks_.emplace(new_id(detection->box), std::move(track));
    } else {
      ++left_out;
    }
  }
  return left_out;
}

}  // namespace dct3d::tracking
