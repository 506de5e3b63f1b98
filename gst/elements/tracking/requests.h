// Turns the tracker's properties, signals and mouse events into a roster of targets.
#pragma once

#include <gst/gst.h>

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "tracking/roster.h"

namespace dct3d::tracking {

/// Use it under the object lock. A request that is refused leaves its cause in take_refusals(),
/// because messages cannot be posted under that lock.
class Requests {
 public:
  /// x, y, width and height. All zero is no target.
  const std::array<guint, 4>& initial() const { return initial_; }
  void set_initial(size_t index, guint value);
  const std::string& boxes() const { return boxes_; }
  void set_boxes(const char* text);

  /// Returns the id, or 0.
  int add(const Box& box);
  void handle_mouse(GstEvent* navigation);
  /// The rectangle of a drag in progress.
  std::optional<Box> selection() const;

  /// With the properties' targets in it. They are listed as late as this, because the four of
  /// object-initial are set one at a time.
  Roster& roster();
  std::vector<std::string> take_refusals() { return std::exchange(refusals_, {}); }

  /// Keeps the properties only, as a new stream begins with them.
  void reset();

 private:
  /// The targets that came from one property, which a new value replaces.
  struct Source {
    bool changed = true;
    std::vector<int> ids;
  };

  void replace(Source& source, const std::vector<Box>& boxes);
  int try_add(const Box& box);

  std::array<guint, 4> initial_{};
  std::string boxes_;
  Source from_initial_;
  Source from_boxes_;
  std::optional<Point> drag_start_;
  Point pointer_;
  Roster roster_;
  std::vector<std::string> refusals_;
};

}  // namespace dct3d::tracking
