// dct3doverlay: draws the regions of interest that are attached to each frame.
//
//   gst-launch-1.0 videotestsrc pattern=ball ! dct3dtracker boxes=138,98,44,44 !
//       dct3doverlay trail-length=30 ! videoconvert ! autovideosink
//
// It is a bin around overlaycomposition, which negotiates with downstream whether to attach the
// drawing or to blend it.
#include "elements/tracking/gstdct3doverlay.h"

#include <optional>

#include "elements/codec/properties.h"
#include "elements/handles.h"
#include "elements/tracking/painter.h"

using dct3d::guarded;
using dct3d::ObjectLock;
using dct3d::ObjectPtr;
using namespace dct3d::tracking;

GST_DEBUG_CATEGORY_STATIC(dct3doverlay_debug);
#define GST_CAT_DEFAULT dct3doverlay_debug

namespace {

enum Property : guint { kPropTrailLength = 1 };

struct Settings {
  guint trail_length = 0;
};

struct State {
  Painter painter;
  bool crowded = false;  ///< Once regions were left out.
};

struct Members {
  Settings settings;  // Under the object lock.
  State state;        // Under the stream lock.
};

// Attaching needs no pixels, so it takes any memory in any format, DMA_DRM included.
#define OVERLAY_CAPS \
  GST_VIDEO_CAPS_MAKE(GST_VIDEO_OVERLAY_COMPOSITION_BLEND_FORMATS) "; video/x-raw(ANY)"

GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(OVERLAY_CAPS));
GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(OVERLAY_CAPS));

}  // namespace

struct _GstDct3dOverlay {
  GstBin parent;
  Members* members;
};

G_DEFINE_TYPE(GstDct3dOverlay, gst_dct3d_overlay, GST_TYPE_BIN)
GST_ELEMENT_REGISTER_DEFINE(dct3doverlay, "dct3doverlay", GST_RANK_NONE, GST_TYPE_DCT3D_OVERLAY);

namespace {

Members& members(gpointer element) { return *GST_DCT3D_OVERLAY(element)->members; }
GstElementClass* parent_class() { return GST_ELEMENT_CLASS(gst_dct3d_overlay_parent_class); }

Settings settings_of(GstElement* element) {
  const ObjectLock lock(element);
  return members(element).settings;
}

GstVideoOverlayComposition* draw(GstElement* element, GstSample* sample) {
  return guarded<GstVideoOverlayComposition*>(element, nullptr, [&] {
    State& state = members(element).state;
    GstBuffer* buffer = gst_sample_get_buffer(sample);
    if (GST_BUFFER_IS_DISCONT(buffer)) {
      state.painter.forget_trails();
    }
    const std::vector<Region> regions = read_regions(buffer);
    if (regions.size() > Painter::kMaxRegions && !std::exchange(state.crowded, true)) {
      GST_ELEMENT_WARNING(element, STREAM, FAILED,
                          ("Only the first %zu of a frame's %zu regions are drawn",
                           Painter::kMaxRegions, regions.size()),
                          (nullptr));
    }
    int width = 0;
    int height = 0;
    gst_structure_get(gst_caps_get_structure(gst_sample_get_caps(sample), 0), "width", G_TYPE_INT,
                      &width, "height", G_TYPE_INT, &height, nullptr);
    return state.painter.paint(regions, width, height, settings_of(element).trail_length).release();
  });
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange transition) {
  if (transition == GST_STATE_CHANGE_NULL_TO_READY && GST_BIN_NUMCHILDREN(element) == 0) {
    GST_ELEMENT_ERROR(element, CORE, MISSING_PLUGIN,
                      ("dct3doverlay needs the element overlaycomposition, from gst-plugins-base"),
                      (nullptr));
    return GST_STATE_CHANGE_FAILURE;
  }
  const GstStateChangeReturn result = parent_class()->change_state(element, transition);
  if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
    members(element).state = {};
  }
  return result;
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  if (id != kPropTrailLength) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    return;
  }
  const ObjectLock lock(object);
  members(object).settings.trail_length = g_value_get_uint(value);
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  if (id != kPropTrailLength) {
    G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    return;
  }
  g_value_set_uint(value, settings_of(GST_ELEMENT(object)).trail_length);
}

void finalize(GObject* object) {
  delete GST_DCT3D_OVERLAY(object)->members;
  G_OBJECT_CLASS(parent_class())->finalize(object);
}

}  // namespace

static void gst_dct3d_overlay_init(GstDct3dOverlay* self) {
  self->members = new Members;
  GstElement* compositor = gst_element_factory_make("overlaycomposition", nullptr);
  if (compositor != nullptr) {
    gst_bin_add(GST_BIN(self), compositor);
    g_signal_connect_swapped(compositor, "draw", G_CALLBACK(draw), self);
  }
  for (const char* name : {"sink", "src"}) {
    GstPad* pad = gst_ghost_pad_new_no_target_from_template(
        name, gst_element_get_pad_template(GST_ELEMENT(self), name));
    if (compositor != nullptr) {
      const ObjectPtr<GstPad> target(gst_element_get_static_pad(compositor, name));
      gst_ghost_pad_set_target(GST_GHOST_PAD(pad), target.get());
    }
    gst_element_add_pad(GST_ELEMENT(self), pad);
  }
}

static void gst_dct3d_overlay_class_init(GstDct3dOverlayClass* klass) {
  GST_DEBUG_CATEGORY_INIT(dct3doverlay_debug, "dct3doverlay", 0, "dct3d overlay");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  g_object_class_install_property(
      object_class, kPropTrailLength,
      g_param_spec_uint("trail-length", "Trail length",
                        "Frames of its past path that are drawn behind each region (0 = no trail)",
                        0, 1000, Settings().trail_length, dct3d::kSetAnyTime));

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  element_class->change_state = change_state;
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(element_class, "dct3d overlay", "Filter/Editor/Video",
                                        "Draws regions of interest as labelled boxes",
                                        "The dct3d authors");
}
