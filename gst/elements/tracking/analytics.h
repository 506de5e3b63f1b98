// GstAnalyticsRelationMeta as regions. Without gstreamer-analytics there are none to read or write.
#pragma once

#include <span>
#include <vector>

#include "elements/tracking/regions.h"

namespace dct3d::tracking {

/// Each object detection, with the class and the tracking id that are related to it. Labels and
/// confidences are as they were given.
std::vector<Region> read_analytics(GstBuffer* buffer);

/// The regions' boxes are whole pixels.
void write_analytics(GstBuffer* buffer, std::span<const Region> regions);

}  // namespace dct3d::tracking
