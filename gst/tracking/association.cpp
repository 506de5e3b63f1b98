// Decides which detection belongs to which track, in rounds from the surest pairs to the least.
//
// Each round has a rule that gives a pair's gain, or none above 0 if the pair is not for that
// round.
#include "tracking/association.h"

#include <algorithm>
#include <cmath>

#include "tracking/assignment.h"

namespace dct3d::tracking {
namespace {

/// Rounds that compare a detection with tracks that it does not touch take so many in a frame.
constexpr size_t kSearched = 16;
/// Asking a track's model about a box costs as much as a glance.
constexpr int kRecognitions = 32;

/// After so many frames without a detection, a prediction counts for little.
constexpr unsigned kRecent = 30;

// Levels of likeness, beside kAlike.
constexpr float kUnlike = 0.4F;
constexpr float kWellAlike = 0.6F;
constexpr float kMuchAlike = 0.65F;

bool is_strong(const Detection& detection) { return detection.weight >= 0.2F; }

/// Whether a detection is about as large as `box`, and at most `sides` of its mean sides away.
bool is_within(const Detection& detection, const Box& box, float sides) {
  constexpr float kMaxAreaRatio = 3;
  const Point a = detection.box.centre();
  const Point b = box.centre();
  const float ratio = detection.box.area() / box.area();
  return std::hypot(a.x - b.x, a.y - b.y) <= sides * std::sqrt(box.area()) &&
         ratio < kMaxAreaRatio && (detection.is_cut || ratio > 1 / kMaxAreaRatio);
}

/// The user's targets choose first, so that no other comes to share an object with one.
float by_user(const Track& track, const Detection& detection) {
  constexpr float kLeastOverlap = 0.5F;
  const float shared = track.is_given() ? overlap(track.expected(), detection.box) : 0;
  return !track.estimate().lost && shared >= kLeastOverlap ? shared : 0;
}

float by_place_and_looks(const Track& track, const Detection& detection) {
  constexpr float kLeastOverlap = 0.3F;
  constexpr float kLikenessWeight = 2;
  constexpr float kLostHandicap = 0.1F;
  const float shared = overlap(track.expected(), detection.box);
  if (!is_strong(detection) || shared < kLeastOverlap || track.missed() > kRecent) {
    return 0;
  }
  const float gain = shared + kLikenessWeight * (track.likeness(detection) - kUnlike);
  return track.estimate().lost ? gain - kLostHandicap : gain;
}

/// For weak detections, and for boxes that grow or shrink: at the picture's edge, or as regions of
/// motion do.
float by_place(const Track& track, const Detection& detection) {
  constexpr float kLeastOverlap = 0.4F;
  constexpr float kLeastShare = 0.6F;
  const Box box = track.expected();
  const float shared = overlap(box, detection.box);
  if (track.estimate().lost) {
    const bool back = shared >= kLeastOverlap && track.missed() <= kRecent &&
                      detection.weight > 0 && track.likeness(detection) >= kAlike;
    return back ? shared : 0;
  }
  const bool partial =
      detection.is_motion ? !track.is_given() : track.was_cut() || detection.is_cut;
  const float nested = std::max(share_in(box, detection.box), share_in(detection.box, box));
  return shared >= kLeastOverlap || (partial && nested >= kLeastShare) ? shared : 0;
}

/// For objects that have swerved since the detector's last look.
float by_nearness(const Track& track, const Detection& detection) {
  constexpr float kReach = 3;
  constexpr float kPlausible = 3.5F;
  if (!is_strong(detection) || track.missed() > 0 || track.is_given()) {
    return 0;
  }
  if (!is_within(detection, track.expected(), kReach)) {
    // In a long wait the pixels may have led it astray.
    const bool astray =
        track.unseen() > kMaxGlances && is_within(detection, track.last_detected(), kReach);
    return astray ? track.likeness(detection) - kUnlike / 2 : 0;
  }
  // Where the pixels have lost the thread, nothing speaks against a plausible place.
  const bool adrift = track.unseen() > 1 && track.estimate().confidence < kUnsureBelow &&
                      track.trajectory().surprise(detection.box) < kPlausible;
  return track.likeness(detection) - (adrift ? 0 : kUnlike);
}

/// For objects that come back into sight on their way, or where they left it.
float by_looks(const Track& track, const Detection& detection) {
  constexpr float kMaxSurprise = 4;
  const bool on_its_way = is_within(detection, track.expected(), 2) &&
                          track.trajectory().surprise(detection.box) < kMaxSurprise;
  if (!is_strong(detection) || !(on_its_way || is_within(detection, track.estimate().box, 1))) {
    return 0;
  }
  return track.likeness(detection) - (track.missed() > kRecent ? kWellAlike : kAlike);
}

/// For objects that come back anywhere. Many things have the same colours, so the model must agree.
float by_recognition(const Picture& picture, const Track& track, const Detection& detection,
                     int& attempts) {
  if (!is_strong(detection) || track.estimate().confidence >= kUnsureBelow ||
      !is_within(detection, track.estimate().box, kMaxCoordinate)) {
    return 0;
  }
  const float likeness = track.likeness(detection);
  const bool worth_asking =
      (track.is_given() || likeness > kMuchAlike) && attempts++ < kRecognitions;
  return worth_asking && track.recognises(picture, detection.box) ? likeness : 0;
}

}  // namespace

std::vector<Track*> associate(const Picture& picture, std::span<Track* const> tracks,
                              std::span<const Detection> detections) {
  std::vector<Track*> owners(detections.size());
  std::vector<bool> matched(tracks.size());
  const auto round = [&](const auto& gain_of, size_t most) {
    std::vector<Pairing> possible;
    for (size_t d = 0; d < detections.size() && most > 0; ++d) {
      most -= owners[d] == nullptr;
      for (size_t t = 0; t < tracks.size() && owners[d] == nullptr; ++t) {
        if (const float gain = matched[t] ? 0 : gain_of(*tracks[t], detections[d]); gain > 0) {
          possible.push_back({t, d, gain});
        }
      }
    }
    for (const Pairing& pairing : best_pairings(possible)) {
      owners[pairing.right] = tracks[pairing.left];
      matched[pairing.left] = true;
    }
  };
  round(by_user, kMaxDetections);
  round(by_place_and_looks, kMaxDetections);
  round(by_place, kMaxDetections);
  round(by_nearness, kSearched);
  round(by_looks, kSearched);
  int attempts = 0;
  round([&](auto&... pair) { return by_recognition(picture, pair..., attempts); }, kSearched);
  return owners;
}

}  // namespace dct3d::tracking
