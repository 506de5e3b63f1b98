// Tells downstream and the application where the targets are.
#pragma once

#include <gst/video/video.h>

#include <map>

#include "tracking/tracker.h"

namespace dct3d::tracking {

class Reporter {
 public:
  Reporter(GstElement* element, const GstSegment* segment) : element_(element), segment_(segment) {}

  /// Attaches a meta and posts a message for each target in view, after one for each change.
  void report(const std::map<int, Track>& tracks, const Picture& picture, GstBuffer* buffer);

  /// Notes an id that was given out, so that its end is reported even if it is never tracked.
  void expect(int id) { reported_.try_emplace(id); }

 private:
  struct Reported {
    bool lost = false;
    GstClockTime first_seen = GST_CLOCK_TIME_NONE;
  };

  void post(GstStructure* structure, int id, GstBuffer* buffer) const;

  GstElement* element_;
  const GstSegment* segment_;
  std::map<int, Reported> reported_;
};

}  // namespace dct3d::tracking
