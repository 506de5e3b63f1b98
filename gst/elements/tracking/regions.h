// Region-of-interest metas as plain values.
#pragma once

#include <gst/video/video.h>

#include <optional>
#include <string>
#include <vector>

#include "tracking/box.h"

namespace dct3d::tracking {

/// The type of a target's meta, and the name of its message.
inline constexpr const char* kObjectType = "object";
/// The type of the meta that shows a mouse drag in progress.
inline constexpr const char* kSelectionType = "selection";

struct Region {
  Box box;
  GQuark type = 0;
  int id = 0;
  /// What the object is. Empty if that is unknown.
  std::string label;
  std::optional<double> confidence;
};

/// Labels come out as valid UTF-8 of one short line.
std::vector<Region> read_regions(GstBuffer* buffer);

/// The whole pixels of `box` within a frame: at least one.
GstVideoRectangle to_pixels(const Box& box, int width, int height);

GstVideoRegionOfInterestMeta* attach_region(GstBuffer* buffer, const char* type, int id,
                                            const GstVideoRectangle& rectangle);

}  // namespace dct3d::tracking
