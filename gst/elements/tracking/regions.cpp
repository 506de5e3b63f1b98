// Region-of-interest metas as plain values.
#include "elements/tracking/regions.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "elements/handles.h"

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

Region region_of(const GstVideoRegionOfInterestMeta& meta) {
  Region region{.box = {static_cast<float>(meta.x), static_cast<float>(meta.y),
                        static_cast<float>(meta.w), static_cast<float>(meta.h)},
                .type = meta.roi_type,
                .id = meta.id};
  const char* label = g_quark_to_string(meta.roi_type);
  if (g_strcmp0(label, kObjectType) == 0 || g_strcmp0(label, kSelectionType) == 0) {
    label = nullptr;
  }
  // Detectors name their parameter structures differently, but agree on these fields.
  for (const GList* item = meta.params; item != nullptr; item = item->next) {
    const auto* parameters = static_cast<const GstStructure*>(item->data);
    if (double confidence = 0; gst_structure_get_double(parameters, "confidence", &confidence) &&
                               std::isfinite(confidence)) {
      region.confidence = std::clamp(confidence, 0.0, 1.0);
    }
    if (const char* given = gst_structure_get_string(parameters, "label")) {
      label = given;
    }
  }
  if (label != nullptr) {
    region.label = one_line(label);
  }
  return region;
}

}  // namespace

std::vector<Region> read_regions(GstBuffer* buffer) {
  std::vector<Region> regions;
  gpointer position = nullptr;
  while (const GstMeta* meta = gst_buffer_iterate_meta_filtered(
             buffer, &position, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    regions.push_back(region_of(*reinterpret_cast<const GstVideoRegionOfInterestMeta*>(meta)));
  }
  return regions;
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
