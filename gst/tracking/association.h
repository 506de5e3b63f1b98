// Decides which detection belongs to which track.
#pragma once

#include <span>
#include <vector>

#include "tracking/track.h"

namespace dct3d::tracking {

/// Each detection's track, or null. No track stands twice. The most confident detections come
/// first.
std::vector<Track*> associate(const Picture& picture, std::span<Track* const> tracks,
                              std::span<const Detection> detections);

}  // namespace dct3d::tracking
