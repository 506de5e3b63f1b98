// Region-of-interest metas and analytics metas as plain values.
#include "elements/tracking/regions.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>
#include <tuple>

#include "elements/handles.h"
#include "elements/tracking/analytics.h"

namespace dct3d::tracking {
namespace {

std::string one_line(const char* text) {
  constexpr size_t kLongest = 256;
  const StringPtr valid(g_utf8_make_valid(text, static_cast<gssize>(strnlen(text, kLongest))));
  std::string line = valid.get();
  std::ranges::replace_if(
      line, [](char byte) { return g_ascii_iscntrl(byte); }, ' ');
  return line;
}

/// A type that says nothing of what the object is makes no label.
std::string label_from(const char* name) {
  const bool generic =
      name == nullptr || g_str_equal(name, kObjectType) || g_str_equal(name, kSelectionType);
  return generic ? "" : one_line(name);
}

std::optional<double> confidence_from(double value) {
  return std::isfinite(value) ? std::optional(std::clamp(value, 0.0, 1.0)) : std::nullopt;
}

Region region_of(const GstVideoRegionOfInterestMeta& meta) {
  Region region{.box = {static_cast<float>(meta.x), static_cast<float>(meta.y),
                        static_cast<float>(meta.w), static_cast<float>(meta.h)},
                .type = meta.roi_type,
                .id = meta.id,
                .label = label_from(g_quark_to_string(meta.roi_type))};
  // Detectors name their parameter structures differently, but mostly agree on these fields.
  for (const GList* item = meta.params; item != nullptr; item = item->next) {
    const auto* parameters = static_cast<const GstStructure*>(item->data);
    if (double value = 0; gst_structure_get_double(parameters, "confidence", &value) ||
                          gst_structure_get_double(parameters, "score", &value)) {
      region.confidence = confidence_from(value);
    }
    if (const char* label = gst_structure_get_string(parameters, "label")) {
      region.label = one_line(label);
    }
  }
  return region;
}

void add_analytics(GstBuffer* buffer, std::vector<Region>& regions) {
  std::vector<Region> detections = read_analytics(buffer);
  if (detections.empty()) {
    return;
  }
  const auto key = [](const Box& box) { return std::tuple(box.x, box.y, box.width, box.height); };
  std::set<decltype(key({}))> known;
  for (const Region& region : regions) {
    known.insert(key(region.box));
  }
  for (Region& detection : detections) {
    if (!known.contains(key(detection.box))) {
      detection.label = label_from(detection.label.c_str());
      detection.confidence = confidence_from(detection.confidence.value_or(NAN));
      regions.push_back(std::move(detection));
    }
  }
}

/// What a region-of-interest meta has no field for.
GstStructure* parameters_of(double confidence, const std::string& label) {
  GstStructure* parameters =
      gst_structure_new("tracking", "confidence", G_TYPE_DOUBLE, confidence, nullptr);
  if (!label.empty()) {
    gst_structure_set(parameters, "label", G_TYPE_STRING, label.c_str(), nullptr);
  }
  return parameters;
}

}  // namespace

std::vector<Region> read_regions(GstBuffer* buffer) {
  std::vector<Region> regions;
  gpointer position = nullptr;
  while (const GstMeta* meta = gst_buffer_iterate_meta_filtered(
             buffer, &position, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    regions.push_back(region_of(*reinterpret_cast<const GstVideoRegionOfInterestMeta*>(meta)));
  }
  add_analytics(buffer, regions);
  return regions;
}

void write_regions(GstBuffer* buffer, std::vector<Region> regions, int width, int height) {
  for (Region& region : regions) {
    const GstVideoRectangle pixels = to_pixels(region.box, width, height);
    region.box = to_box(pixels);
    GstVideoRegionOfInterestMeta* meta =
        attach_region(buffer, g_quark_to_string(region.type), region.id, pixels);
    if (region.confidence) {
      gst_video_region_of_interest_meta_add_param(meta,
                                                  parameters_of(*region.confidence, region.label));
    }
  }
  write_analytics(buffer, regions);
}

Box to_box(const GstVideoRectangle& rectangle) {
  return {static_cast<float>(rectangle.x), static_cast<float>(rectangle.y),
          static_cast<float>(rectangle.w), static_cast<float>(rectangle.h)};
}

GstVideoRectangle to_pixels(const Box& box, int width, int height) {
  const auto nearest = [](float value, int low, int high) {
    return static_cast<int>(std::clamp<long long>(std::llround(value), low, high));
  };
  const int x = nearest(box.x, 0, width - 1);
  const int y = nearest(box.y, 0, height - 1);
  return {x, y, nearest(box.x + box.width, x + 1, width) - x,
          nearest(box.y + box.height, y + 1, height) - y};
}

GstVideoRegionOfInterestMeta* attach_region(GstBuffer* buffer, const char* type, int id,
                                            const GstVideoRectangle& rectangle) {
  GstVideoRegionOfInterestMeta* meta = gst_buffer_add_video_region_of_interest_meta(
      buffer, type, rectangle.x, rectangle.y, rectangle.w, rectangle.h);
  meta->id = id;
  return meta;
}

}  // namespace dct3d::tracking
