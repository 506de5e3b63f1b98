// Follows several targets through a video, by their pixels and a detector's boxes.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "tracking/candidates.h"
#include "tracking/track.h"

namespace dct3d::tracking {

/// For each picture, call add() for its new targets and then one update(). A picture may have
/// another size than the last.
class Tracker {
 public:
  /// Gives the id of a target that detections began.
  using NewId = std::function<int(const Box&)>;

  /// Throws std::invalid_argument if the back end is missing.
  explicit Tracker(const ModelOptions& options);

  /// Throws std::invalid_argument, with the cause, if the box cannot be followed.
  void add(int id, const Picture& picture, const Box& box);
  void remove_if(const std::function<bool(int id, const Track&)>& unwanted) {
    std::erase_if(tracks_, [&](const auto& entry) { return unwanted(entry.first, entry.second); });
  }
  /// Removes the targets that detections began, and that have had none for more frames than this.
  void expire(unsigned timeout) {
    remove_if([&](int /*id*/, const Track& track) {
      return !track.is_given() && track.unseen() > timeout;
    });
  }

  /// Follows every target by its pixels.
  void update(const Picture& picture);
  /// Follows them with a detector, which need not run on every picture. Returns the number of new
  /// objects that were left out for lack of room.
  size_t update(const Picture& picture, std::span<const Detection> detections, const NewId& new_id);

  /// The next picture does not follow from the last.
  void interrupt() { resume(1, 1); }

  const std::map<int, Track>& tracks() const { return tracks_; }

 private:
  void resume(float across, float down);
  void fit(const Picture& picture);
  std::vector<Track*> predict(const Picture& picture);
  size_t begin_tracks(const Picture& picture, std::span<const Detection> detections,
                      const NewId& new_id);
  bool make_room();

  ModelOptions options_;
  Box bounds_;
  Detector detector_;
  Candidates candidates_;
  std::map<int, Track> tracks_;
};

}  // namespace dct3d::tracking
