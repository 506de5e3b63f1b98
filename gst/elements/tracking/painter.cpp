// Draws regions as boxes with labels and trails.
#include "elements/tracking/painter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "tracking/model.h"

namespace dct3d::tracking {
namespace {

/// Cairo's limit on the side of a picture.
constexpr int kLargestSide = 32767;

struct Colour {
  double red;
  double green;
  double blue;
};

constexpr Colour kWhite = {1, 1, 1};
constexpr Colour kDark = {0.06, 0.06, 0.06};

/// All are light, so that dark text reads on them, and they read on dark.
Colour colour_of(const Region& region) {
  static constexpr std::array<Colour, 10> kColours = {{
      {0.55, 0.95, 0.85},
      {0.35, 0.95, 0.35},
      {1.00, 0.80, 0.15},
      {0.30, 0.80, 1.00},
      {1.00, 0.50, 0.80},
      {1.00, 0.55, 0.25},
      {0.72, 0.62, 1.00},
      {0.85, 1.00, 0.35},
      {1.00, 0.45, 0.45},
      {0.95, 0.85, 0.70},
  }};
  return region.type == g_quark_from_static_string(kSelectionType)
             ? kWhite
             : kColours[static_cast<unsigned>(region.id) % kColours.size()];
}

bool is_unsure(const Region& region) { return region.confidence.value_or(1) < kUnsureBelow; }

/// Such as "#3 person 87%". A detector that gives no ids leaves them at 0 or -1.
std::string caption_of(const Region& region) {
  std::string caption;
  const auto add = [&](const std::string& word) {
    caption.append(caption.empty() || word.empty() ? "" : " ").append(word);
  };
  if (region.id > 0) {
    caption.append("#").append(std::to_string(region.id));
  }
  add(region.label);
  if (region.confidence) {
    add(std::to_string(static_cast<int>(*region.confidence * 100 + 1e-6)) +
        (is_unsure(region) ? "%?" : "%"));
  }
  return caption;
}

Box hull(const Box& a, const Box& b) {
  const float x = std::min(a.x, b.x);
  const float y = std::min(a.y, b.y);
  return {x, y, std::max(a.x + a.width, b.x + b.width) - x,
          std::max(a.y + a.height, b.y + b.height) - y};
}

Box grown(const Box& box, float margin) {
  return Box::around(box.centre(), box.width + 2 * margin, box.height + 2 * margin);
}

void use(cairo_t* cairo, const Colour& colour, double opacity = 1) {
  cairo_set_source_rgba(cairo, colour.red, colour.green, colour.blue, opacity);
}

void outline(cairo_t* cairo, const Box& box) {
  cairo_rectangle(cairo, box.x, box.y, box.width, box.height);
}

/// Strokes the path with a dark edge, so that it shows on any background.
void stroke(cairo_t* cairo, const Colour& colour, double width) {
  use(cairo, kDark, 0.5);
  cairo_set_line_width(cairo, width + 2);
  cairo_stroke_preserve(cairo);
  use(cairo, colour);
  cairo_set_line_width(cairo, width);
  cairo_stroke(cairo);
}

/// Behind dct3dmotion and the tracker a thing has both their boxes, and the tracker's says more.
bool is_followed_motion(const Region& region, std::span<const Region> regions) {
  static const GQuark motion = g_quark_from_static_string(kMotionType);
  static const GQuark object = g_quark_from_static_string(kObjectType);
  return region.type == motion && std::ranges::any_of(regions, [&](const Region& other) {
           return other.type == object && intersection(other.box, region.box).area() > 0;
         });
}

}  // namespace

struct Painter::Figure {
  const Region* region;
  Box box;
  Handle<PangoLayout, g_object_unref> caption;
  Box plate;
  const std::deque<Point>* trail = nullptr;
  Box extent;
};

void Painter::extend_trails(std::span<const Region> regions, size_t length) {
  auto old = std::exchange(trails_, {});
  for (const Region& region : regions) {
    const Key key{region.type, region.id};
    const Box box = intersection(region.box, frame_);
    const auto [entry, first] = trails_.try_emplace(key, std::move(old[key]));
    std::deque<Point>& trail = entry->second;
    trail.push_back(box.centre());
    // Regions that share an id are not one object.
    const size_t kept = first && box.area() > 0 ? std::min(length, trail.size()) : 0;
    trail.erase(trail.begin(), trail.end() - static_cast<ptrdiff_t>(kept));
  }
}

Painter::Figure Painter::lay_out(const Region& region) {
  Figure figure{.region = &region, .box = intersection(region.box, frame_)};
  figure.extent = grown(figure.box, line_width_);
  figure.trail = &trails_.at({region.type, region.id});
  for (const Point point : *figure.trail) {
    figure.extent = hull(figure.extent, grown(Box::around(point, 0, 0), line_width_));
  }

  if (const std::string caption = caption_of(region); !caption.empty()) {
    // Finding the fonts takes a while, which a pipeline without labels is spared.
    if (!text_context_) {
      const Handle<PangoFontMap, g_object_unref> fonts(pango_cairo_font_map_new());
      text_context_.reset(pango_font_map_create_context(fonts.get()));
    }
    const float size = std::max(11.F, std::min(frame_.width, frame_.height) / 45);
    const Handle<PangoFontDescription, pango_font_description_free> font(
        pango_font_description_from_string("Sans Bold"));
    pango_font_description_set_absolute_size(font.get(), std::round(size) * PANGO_SCALE);

    figure.caption.reset(pango_layout_new(text_context_.get()));
    PangoLayout* layout = figure.caption.get();
    pango_layout_set_font_description(layout, font.get());
    pango_layout_set_single_paragraph_mode(layout, TRUE);
    pango_layout_set_auto_dir(layout, FALSE);
    pango_layout_set_ellipsize(layout, PANGO_ELLIPSIZE_MIDDLE);
    pango_layout_set_width(layout,
                           static_cast<int>(std::min(20 * size, frame_.width)) * PANGO_SCALE);
    pango_layout_set_text(layout, caption.c_str(), -1);

    int width = 0;
    int height = 0;
    pango_layout_get_pixel_size(layout, &width, &height);
    Box& plate = figure.plate;
    plate = {0, 0, width + 2 * line_width_, static_cast<float>(height)};
    plate.x = std::max(std::min(figure.box.x - line_width_ / 2, frame_.width - plate.width), 0.F);
    // Above the box if there is room, else below it, else inside.
    const float below = figure.box.y + figure.box.height;
    plate.y = figure.box.y >= plate.height            ? figure.box.y - plate.height
              : below + plate.height <= frame_.height ? below
                                                      : figure.box.y;
    figure.extent = hull(figure.extent, plate);
  }
  figure.extent = intersection(figure.extent, frame_);
  return figure;
}

void Painter::draw(cairo_t* cairo, const Figure& figure) const {
  const Colour colour = colour_of(*figure.region);
  const bool unsure = is_unsure(*figure.region);

  cairo_save(cairo);
  cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
  for (const Point point : *figure.trail) {
    cairo_line_to(cairo, point.x, point.y);
  }
  stroke(cairo, colour, std::max(line_width_ * 0.75, 1.5));
  cairo_set_line_join(cairo, CAIRO_LINE_JOIN_MITER);
  if (unsure) {
    const double dash = 3 * line_width_;
    cairo_set_dash(cairo, &dash, 1, 0);
  }
  outline(cairo, figure.box);
  stroke(cairo, colour, line_width_);
  cairo_restore(cairo);

  if (figure.caption) {
    use(cairo, unsure ? kDark : colour);
    outline(cairo, figure.plate);
    cairo_fill(cairo);
    use(cairo, unsure ? colour : kDark);
    cairo_move_to(cairo, figure.plate.x + line_width_, figure.plate.y);
    pango_cairo_show_layout(cairo, figure.caption.get());
    cairo_new_path(cairo);
  }
}

/// Draws figures on one picture, just large enough for them.
void Painter::add_picture(std::span<const Figure> figures, CompositionPtr& composition) const {
  Box extent = figures.front().extent;
  for (const Figure& figure : figures) {
    extent = hull(extent, figure.extent);
  }
  // Even corners keep subsampled chroma in step with the picture.
  const int x = static_cast<int>(extent.x) & ~1;
  const int y = static_cast<int>(extent.y) & ~1;
  const int width = std::min<int>(std::ceil(extent.x + extent.width) - x, kLargestSide);
  const int height = std::min<int>(std::ceil(extent.y + extent.height) - y, kLargestSide);

  const BufferPtr pixels(gst_buffer_new_allocate(nullptr, size_t{4} * width * height, nullptr));
  gst_buffer_add_video_meta(pixels.get(), GST_VIDEO_FRAME_FLAG_NONE,
                            GST_VIDEO_OVERLAY_COMPOSITION_FORMAT_RGB, width, height);
  {
    const MappedBuffer mapped(pixels.get(), GST_MAP_WRITE);
    std::ranges::fill(mapped.bytes(), uint8_t{0});
    const Handle<cairo_surface_t, cairo_surface_destroy> surface(
        cairo_image_surface_create_for_data(mapped.bytes().data(), CAIRO_FORMAT_ARGB32, width,
                                            height, 4 * width));
    const Handle<cairo_t, cairo_destroy> cairo(cairo_create(surface.get()));
    cairo_translate(cairo.get(), -x, -y);
    for (const Figure& figure : figures) {
      draw(cairo.get(), figure);
    }
  }

  const Handle<GstVideoOverlayRectangle, gst_video_overlay_rectangle_unref> rectangle(
      gst_video_overlay_rectangle_new_raw(pixels.get(), x, y, width, height,
                                          GST_VIDEO_OVERLAY_FORMAT_FLAG_PREMULTIPLIED_ALPHA));
  if (composition) {
    gst_video_overlay_composition_add_rectangle(composition.get(), rectangle.get());
  } else {
    composition.reset(gst_video_overlay_composition_new(rectangle.get()));
  }
}

CompositionPtr Painter::paint(std::span<const Region> regions, int width, int height,
                              size_t trail_length) {
  const Box frame{0, 0, static_cast<float>(width), static_cast<float>(height)};
  if (std::exchange(frame_, frame) != frame) {
    forget_trails();
  }
  // An even width puts a line's edges on whole pixels.
  line_width_ = 2 * std::max(std::round(std::min(width, height) / 540.F), 1.F);
  regions = regions.first(std::min(regions.size(), kMaxRegions));
  extend_trails(regions, trail_length);

  std::vector<Figure> figures;
  float area = 0;
  for (const Region& region : regions) {
    if (intersection(region.box, frame).area() > 0 && !is_followed_motion(region, regions)) {
      area += figures.emplace_back(lay_out(region)).extent.area();
    }
  }

  // A picture for each figure is the least to blend, until they overlap a lot.
  CompositionPtr composition;
  if (area > frame.area()) {
    add_picture(figures, composition);
  } else {
    for (const Figure& figure : figures) {
      add_picture({&figure, 1}, composition);
    }
  }
  return composition;
}

}  // namespace dct3d::tracking
