// Regions of motion merge as objects pass each other, and break where one matches its background.
#pragma once

#include <span>
#include <vector>

#include "tracking/track.h"

namespace dct3d::tracking {

/// A region of motion that holds several tracks.
struct Group {
  Detection region;
  /// Those that go on: at least one. A track that was not long on its own was probably a piece of
  /// another, so it lasts only while it has credit.
  std::vector<Track*> members;
};

/// Joins the regions of motion that are pieces of one track's object.
void join_pieces(const Picture& picture, std::span<Track* const> tracks,
                 std::vector<Detection>& detections);

/// Takes the regions of motion that hold several tracks out of `detections`.
std::vector<Group> take_groups(std::span<Track* const> tracks, std::vector<Detection>& detections);

}  // namespace dct3d::tracking
