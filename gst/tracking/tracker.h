// Follows several targets through a video, and matches a detector's boxes to them.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tracking/target.h"

namespace dct3d::tracking {

struct Detection {
  Box box;
  std::string label;
};

struct Track {
  Target target;
  /// What the detector calls it, if one has seen it.
  std::string label;
  /// Frames since a detector last saw a track that a detector began.
  std::optional<unsigned> unconfirmed;
};

/// For each picture, call update() and then any of the others.
class Tracker {
 public:
  /// Throws std::invalid_argument if the back end is missing.
  explicit Tracker(const ModelOptions& options);

  /// Looks for every target in the next picture, which may have another size than the last.
  void update(const Picture& picture);

  /// Throws std::invalid_argument, with the cause, if the box cannot be followed.
  void add(int id, const Picture& picture, const Box& box);
  void remove_if(const std::function<bool(int id, const Track&)>& unwanted) {
    std::erase_if(tracks_, [&](const auto& entry) { return unwanted(entry.first, entry.second); });
  }

  /// Each detection confirms the track that it overlaps or that recognises it, or else begins one
  /// with an id from `new_id`. Returns the number of detections left out for lack of room.
  size_t match(const Picture& picture, std::span<const Detection> detections,
               const std::function<int(const Box&)>& new_id);

  /// The next picture does not follow from the last.
  void interrupt();

  const std::map<int, Track>& tracks() const { return tracks_; }

 private:
  std::vector<Box> taken_from(int id) const;
  void confirm(Track& track, const Picture& picture, const Detection& detection) const;
  Track* reclaim(const Picture& picture, const Box& box, int& attempts);

  ModelOptions options_;
  Box bounds_;
  std::map<int, Track> tracks_;
};

}  // namespace dct3d::tracking
