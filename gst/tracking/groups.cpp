// Regions of motion merge as objects pass each other, and break where one matches its background.
#include "tracking/groups.h"

#include <algorithm>

namespace dct3d::tracking {
namespace {

/// For each region of motion, the detected tracks in view that lie in it more than in any other.
std::vector<std::vector<Track*>> guests_of(std::span<const Detection> detections,
                                           std::span<Track* const> tracks) {
  constexpr float kLeastShare = 0.5F;
  std::vector<std::vector<Track*>> guests(detections.size());
  for (Track* track : tracks) {
    const Box box = track->expected();
    // Where regions overlap, a track's own is the one that fits it.
    const auto fit = [&](const Detection& detection) {
      return detection.is_motion && share_in(box, detection.box) >= kLeastShare
                 ? overlap(box, detection.box)
                 : 0;
    };
    const auto host = std::ranges::max_element(detections, {}, fit);
    if (!track->is_given() && !track->estimate().lost && host != detections.end() &&
        fit(*host) > 0) {
      guests[host - detections.begin()].push_back(track);
    }
  }
  return guests;
}

}  // namespace

void join_pieces(const Picture& picture, std::span<Track* const> tracks,
                 std::vector<Detection>& detections) {
  constexpr float kInside = 0.7F;
  // Pieces that stay apart for more frames, or fill less of the box around them, are several
  // objects.
  constexpr unsigned kLongestBreak = 12;
  constexpr float kLeastFill = 0.6F;
  for (Track* track : tracks) {
    const auto is_piece = [&](const Detection& detection) {
      const auto claims = [&](const Track* other) {
        return other != track && !other->estimate().lost &&
               overlap(other->expected(), detection.box) >
                   overlap(track->expected(), detection.box);
      };
      return detection.is_motion && share_in(detection.box, track->expected()) >= kInside &&
             std::ranges::none_of(tracks, claims);
    };
    const bool broken = !track->estimate().lost && std::ranges::count_if(detections, is_piece) > 1;
    if (track->count_broken(broken) > kLongestBreak || !broken) {
      continue;
    }
    Detection whole = *std::ranges::find_if(detections, is_piece);
    float filled = 0;
    for (const Detection& piece : detections) {
      if (is_piece(piece)) {
        whole.box = enclosure(whole.box, piece.box);
        filled += piece.box.area();
      }
    }
    if (filled >= kLeastFill * whole.box.area()) {
      std::erase_if(detections, is_piece);
      detections.push_back(described(picture, whole));
    }
  }
}

std::vector<Group> take_groups(std::span<Track* const> tracks, std::vector<Detection>& detections) {
  std::vector<std::vector<Track*>> guests = guests_of(detections, tracks);
  std::vector<Group> groups;
  std::vector<Detection> singles;
  for (size_t i = 0; i < detections.size(); ++i) {
    if (std::vector<Track*>& members = guests[i]; members.size() > 1) {
      const Track* const heir = *std::ranges::max_element(members, {}, &Track::credit);
      std::erase_if(members,
                    [&](const Track* track) { return track != heir && track->credit() == 0; });
      groups.push_back({std::move(detections[i]), std::move(members)});
    } else {
      singles.push_back(std::move(detections[i]));
    }
  }
  detections = std::move(singles);
  return groups;
}

}  // namespace dct3d::tracking
