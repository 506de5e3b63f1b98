// Tells downstream and the application where the targets are.
#include "elements/tracking/reporter.h"

#include <utility>

#include "elements/tracking/regions.h"

namespace dct3d::tracking {
namespace {

GstStructure* description(const char* name, const Track& track, const GstVideoRectangle& box) {
  GstStructure* structure =
      gst_structure_new(name, "confidence", G_TYPE_DOUBLE, double{track.estimate().confidence},  //
                        "x", G_TYPE_UINT, box.x, "y", G_TYPE_UINT, box.y,                        //
                        "width", G_TYPE_UINT, box.w, "height", G_TYPE_UINT, box.h, nullptr);
  if (!track.label().empty()) {
    gst_structure_set(structure, "label", G_TYPE_STRING, track.label().c_str(), nullptr);
  }
  return structure;
}

}  // namespace

void Reporter::post(GstStructure* structure, int id, GstBuffer* buffer) const {
  const GstClockTime time = GST_BUFFER_PTS(buffer);
  const auto converted = [&](auto convert) -> GstClockTime {
    return segment_->format == GST_FORMAT_TIME ? convert(segment_, GST_FORMAT_TIME, time)
                                               : GST_CLOCK_TIME_NONE;
  };
  gst_structure_set(structure, "id", G_TYPE_INT, id,                                      //
                    "timestamp", G_TYPE_UINT64, time,                                     //
                    "stream-time", G_TYPE_UINT64, converted(gst_segment_to_stream_time),  //
                    "running-time", G_TYPE_UINT64, converted(gst_segment_to_running_time),
                    "duration", G_TYPE_UINT64, GST_BUFFER_DURATION(buffer), nullptr);
  gst_element_post_message(element_, gst_message_new_element(GST_OBJECT(element_), structure));
}

void Reporter::report(const std::map<int, Track>& tracks, const Picture& picture,
                      GstBuffer* buffer) {
  for (auto entry = reported_.begin(); entry != reported_.end();) {
    if (tracks.contains(entry->first)) {
      ++entry;
    } else {
      post(gst_structure_new_empty("object-removed"), entry->first, buffer);
      entry = reported_.erase(entry);
    }
  }
  const GstClockTime now = segment_->format == GST_FORMAT_TIME
                               ? gst_segment_to_running_time(segment_, GST_FORMAT_TIME, buffer->pts)
                               : GST_CLOCK_TIME_NONE;
  std::vector<Region> regions;
  for (const auto& [id, track] : tracks) {
    const Estimate& estimate = track.estimate();
    const GstVideoRectangle box = to_pixels(estimate.box, picture.width, picture.height);
    Reported& reported = reported_[id];
    if (std::exchange(reported.lost, estimate.lost) != estimate.lost) {
      post(description(estimate.lost ? "object-lost" : "object-found", track, box), id, buffer);
    }
    if (!estimate.lost) {
      reported.first_seen =
          GST_CLOCK_TIME_IS_VALID(reported.first_seen) ? reported.first_seen : now;
      regions.push_back({estimate.box, g_quark_from_static_string(kObjectType), id, track.label(),
                         estimate.confidence, reported.first_seen, now});
      post(description(kObjectType, track, box), id, buffer);
    }
  }
  write_regions(buffer, std::move(regions), picture.width, picture.height);
}

}  // namespace dct3d::tracking
