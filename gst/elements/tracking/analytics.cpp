// GstAnalyticsRelationMeta as regions.
#include "elements/tracking/analytics.h"

#ifdef DCT3D_HAVE_ANALYTICS

#include <gst/analytics/analytics.h>

#include <atomic>

namespace dct3d::tracking {
namespace {

std::optional<GstAnalyticsMtd> related(const GstAnalyticsMtd& detection, GstAnalyticsMtdType type) {
  GstAnalyticsMtd found;
  if (!gst_analytics_relation_meta_get_direct_related(
          detection.meta, detection.id, GST_ANALYTICS_REL_TYPE_ANY, type, nullptr, &found)) {
    return std::nullopt;
  }
  return found;
}

/// The likeliest class names the region, and rates it if the detector gave no rating of its own.
void take_class(GstAnalyticsClsMtd classes, GQuark& name, float& confidence) {
  float best = -1;
  for (gsize i = 0; i < gst_analytics_cls_mtd_get_length(&classes); i++) {
    if (const float level = gst_analytics_cls_mtd_get_level(&classes, i); level > best) {
      best = level;
      name = gst_analytics_cls_mtd_get_quark(&classes, i);
    }
  }
  confidence = confidence > 0 || best < 0 ? confidence : best;
}

int id_of(GstAnalyticsTrackingMtd track) {
  guint64 id = 0;
  GstClockTime first_seen = 0;
  GstClockTime last_seen = 0;
  gboolean lost = FALSE;
  gst_analytics_tracking_mtd_get_info(&track, &id, &first_seen, &last_seen, &lost);
  return static_cast<int>(id & G_MAXINT);
}

Region detected_region(GstAnalyticsODMtd detection) {
  GstVideoRectangle box{};
  float confidence = -1;
  gst_analytics_od_mtd_get_location(&detection, &box.x, &box.y, &box.w, &box.h, &confidence);
  Region region{.box = to_box(box), .type = gst_analytics_od_mtd_get_obj_type(&detection)};
  GQuark name = region.type;
  if (const auto classes = related(detection, gst_analytics_cls_mtd_get_mtd_type())) {
    take_class(*classes, name, confidence);
  }
  if (const auto track = related(detection, gst_analytics_tracking_mtd_get_mtd_type())) {
    region.id = id_of(*track);
  }
  if (name != 0) {
    region.label = g_quark_to_string(name);
  }
  if (confidence >= 0) {
    region.confidence = confidence;
  }
  return region;
}

/// A quark is never freed, and labels may be endless, as number plates are. So only the first of
/// those that have no quark yet get one.
GQuark class_of(const Region& region) {
  constexpr int64_t kMostNewLabels = 1024;
  static std::atomic<int64_t> new_labels = 0;
  if (region.label.empty()) {
    return region.type;
  }
  if (const GQuark known = g_quark_try_string(region.label.c_str())) {
    return known;
  }
  return new_labels++ < kMostNewLabels ? g_quark_from_string(region.label.c_str()) : region.type;
}

}  // namespace

std::vector<Region> read_analytics(GstBuffer* buffer) {
  std::vector<Region> regions;
  GstAnalyticsRelationMeta* meta = gst_buffer_get_analytics_relation_meta(buffer);
  gpointer position = nullptr;
  GstAnalyticsODMtd detection;
  while (meta != nullptr && gst_analytics_relation_meta_iterate(
                                meta, &position, gst_analytics_od_mtd_get_mtd_type(), &detection)) {
    regions.push_back(detected_region(detection));
  }
  return regions;
}

void write_analytics(GstBuffer* buffer, std::span<const Region> regions) {
  // Also when it stays empty: without one, objectdetectionoverlay draws the last boxes again.
  GstAnalyticsRelationMeta* meta = gst_buffer_get_analytics_relation_meta(buffer);
  if (meta == nullptr) {
    GstAnalyticsRelationMetaInitParams room{2 * regions.size() + 8, 128 * regions.size() + 512};
    meta = gst_buffer_add_analytics_relation_meta_full(buffer, &room);
  }
  for (const Region& region : regions) {
    const Box& box = region.box;
    GstAnalyticsODMtd detection;
    gst_analytics_relation_meta_add_od_mtd(
        meta, class_of(region), static_cast<int>(box.x), static_cast<int>(box.y),
        static_cast<int>(box.width), static_cast<int>(box.height),
        static_cast<float>(region.confidence.value_or(1)), &detection);
    if (region.id != 0) {
      GstAnalyticsTrackingMtd track;
      gst_analytics_relation_meta_add_tracking_mtd(meta, region.id, region.first_seen, &track);
      gst_analytics_tracking_mtd_update_last_seen(&track, region.last_seen);
      gst_analytics_relation_meta_set_relation(meta, GST_ANALYTICS_REL_TYPE_RELATE_TO, detection.id,
                                               track.id);
    }
  }
}

}  // namespace dct3d::tracking

#else

namespace dct3d::tracking {

std::vector<Region> read_analytics(GstBuffer* /*buffer*/) { return {}; }

void write_analytics(GstBuffer* /*buffer*/, std::span<const Region> /*regions*/) {}

}  // namespace dct3d::tracking

#endif
