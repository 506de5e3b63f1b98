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
  void expect(int id) { lost_.try_emplace(id, false); }

 private:
  void post(GstStructure* structure, int id, GstBuffer* buffer) const;

  GstElement* element_;
  const GstSegment* segment_;
  /// As last reported, by id.
  std::map<int, bool> lost_;
};

}  // namespace dct3d::tracking
