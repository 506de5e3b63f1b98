// Which targets the user wants followed, and under which ids.
#pragma once

#include <map>
#include <utility>

#include "tracking/tracker.h"

namespace dct3d::tracking {

/// Requests come at any time, and tracking needs a picture. This holds them in between, and is
/// cheap enough to use under a lock.
class Roster {
 public:
  /// Returns the new target's id. Throws std::invalid_argument, with the cause, if the box is
  /// malformed or there are too many.
  int add(const Box& box);
  /// Returns false if there is no such target.
  bool remove(int id);
  /// Removes the smallest target at a point, if there is one.
  void remove_at(Point point);

  /// Lists a target that the tracker began by itself, and returns its id.
  int adopt(const Box& box);
  /// Notes where the targets are now, and drops those that the tracker refused or gave up.
  void follow(const Tracker& tracker);

  /// The targets that were added since the last call, and not removed.
  std::map<int, Box> take_new() { return std::exchange(new_, {}); }
  bool contains(int id) const { return targets_.contains(id); }

 private:
  int last_id_ = 0;
  std::map<int, Box> targets_;
  std::map<int, Box> new_;
};

}  // namespace dct3d::tracking
