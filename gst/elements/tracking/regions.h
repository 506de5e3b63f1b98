// Region-of-interest metas and analytics metas as plain values.
#pragma once

#include <gst/video/video.h>

#include <optional>
#include <string>
#include <vector>

#include "tracking/box.h"

namespace dct3d::tracking {

/// The type of a target's meta, and the name of its message.
inline constexpr const char* kObjectType = "object";
/// The type of a moving thing's meta.
inline constexpr const char* kMotionType = "motion";
/// The type of the meta that shows a mouse drag in progress.
inline constexpr const char* kSelectionType = "selection";

struct Region {
  Box box;
  GQuark type = 0;
  int id = 0;
  /// What the object is. Empty if that is unknown.
  std::string label;
  std::optional<double> confidence;
  /// The running times of a region with an id. They are written, but not read.
  GstClockTime first_seen = GST_CLOCK_TIME_NONE;
  GstClockTime last_seen = GST_CLOCK_TIME_NONE;
};

/// From both kinds of meta. A box that is in both counts once. Labels come out as valid UTF-8 of
/// one short line.
std::vector<Region> read_regions(GstBuffer* buffer);

/// Attaches both kinds of meta, cut to a picture of this size. Call it for each frame, also with no
/// regions.
void write_regions(GstBuffer* buffer, std::vector<Region> regions, int width, int height);

Box to_box(const GstVideoRectangle& rectangle);

/// The whole pixels of `box` within a frame: at least one.
GstVideoRectangle to_pixels(const Box& box, int width, int height);

/// Attaches a region-of-interest meta alone.
GstVideoRegionOfInterestMeta* attach_region(GstBuffer* buffer, const char* type, int id,
                                            const GstVideoRectangle& rectangle);

}  // namespace dct3d::tracking
