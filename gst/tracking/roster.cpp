// Which targets the user wants followed, and under which ids.
#include "tracking/roster.h"

#include <limits>
#include <stdexcept>
#include <string>

namespace dct3d::tracking {

int Roster::add(const Box& box) {
  check_box(box);
  if (targets_.size() >= kMaxTargets) {
    throw std::invalid_argument("box " + to_string(box) + " is past the limit of " +
                                std::to_string(kMaxTargets) + " targets");
  }
  const int id = adopt(box);
  new_[id] = box;
  return id;
}

bool Roster::remove(int id) {
  new_.erase(id);
  return targets_.erase(id) > 0;
}

void Roster::remove_at(Point point) {
  int smallest = 0;
  float least = std::numeric_limits<float>::infinity();
  for (const auto& [id, box] : targets_) {
    if (box.contains(point) && box.area() < least) {
      smallest = id;
      least = box.area();
    }
  }
  remove(smallest);
}

int Roster::adopt(const Box& box) {
  targets_[++last_id_] = box;
  return last_id_;
}

void Roster::follow(const Tracker& tracker) {
  std::map<int, Box> targets = new_;
  for (const auto& [id, track] : tracker.tracks()) {
    if (contains(id)) {
      targets[id] = track.estimate().box;
    }
  }
  targets_ = std::move(targets);
}

}  // namespace dct3d::tracking
