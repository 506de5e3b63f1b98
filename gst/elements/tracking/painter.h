// Draws regions as boxes with labels and trails.
#pragma once

#include <gst/video/video.h>
#include <pango/pangocairo.h>

#include <deque>
#include <map>
#include <span>
#include <utility>

#include "elements/handles.h"
#include "elements/tracking/regions.h"

namespace dct3d::tracking {

/// GStreamer's own function is static, and so would give each file a different handle type.
inline void unref_composition(GstVideoOverlayComposition* composition) {
  gst_mini_object_unref(GST_MINI_OBJECT_CAST(composition));
}
using CompositionPtr = Handle<GstVideoOverlayComposition, unref_composition>;

class Painter {
 public:
  /// Regions past this many in a frame are not drawn.
  static constexpr size_t kMaxRegions = 1024;

  /// Returns nothing if no region is in the frame. `trail_length` is in frames.
  CompositionPtr paint(std::span<const Region> regions, int width, int height, size_t trail_length);

  void forget_trails() { trails_.clear(); }

 private:
  struct Figure;
  using Key = std::pair<GQuark, int>;

  void extend_trails(std::span<const Region> regions, size_t length);
  Figure lay_out(const Region& region);
  void draw(cairo_t* cairo, const Figure& figure) const;
  void add_picture(std::span<const Figure> figures, CompositionPtr& composition) const;

  Handle<PangoContext, g_object_unref> text_context_;
  std::map<Key, std::deque<Point>> trails_;
  Box frame_;
  float line_width_ = 0;
};

}  // namespace dct3d::tracking
