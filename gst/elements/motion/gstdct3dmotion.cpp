// dct3dmotion: finds what moves in front of a fixed camera, and reports it in metas and messages.
//
//   gst-launch-1.0 -m videotestsrc pattern=ball ! dct3dmotion ! dct3doverlay ! videoconvert !
//       autovideosink
#include "elements/motion/gstdct3dmotion.h"

#include <optional>
#include <string>

#include "elements/caps.h"
#include "elements/codec/properties.h"
#include "elements/handles.h"
#include "elements/motion/watch.h"
#include "elements/tracking/pictures.h"
#include "tracking/box_text.h"

using dct3d::guarded;
using dct3d::kSetAnyTime;
using dct3d::ObjectLock;
using dct3d::StringPtr;
using namespace dct3d::motion;

GST_DEBUG_CATEGORY_STATIC(dct3dmotion_debug);
#define GST_CAT_DEFAULT dct3dmotion_debug

namespace {

enum Property : guint { kPropSensitivity = 1, kPropMinArea, kPropZones, kPropMasks, kPropGap };

/// A property that lists boxes.
struct BoxText {
  std::string text;
  /// Why the text was refused, if it was set before the start.
  std::string fault;
};

struct Members {
  // Under the object lock.
  Settings settings;
  BoxText zones;
  BoxText masks;
  bool changed = false;
  bool started = false;

  std::optional<Watch> watch;  // Under the stream lock.
};

#define MOTION_CAPS DCT3D_PICTURE_CAPS "; " DCT3D_CAPS "; " DCT3D_MUXER_CAPS "; " DCT3D_DEMUXER_CAPS

GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(MOTION_CAPS));
GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(MOTION_CAPS));

}  // namespace

struct _GstDct3dMotion {
  GstBaseTransform parent;
  Members* members;
};

G_DEFINE_TYPE(GstDct3dMotion, gst_dct3d_motion, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(dct3dmotion, "dct3dmotion", GST_RANK_NONE, GST_TYPE_DCT3D_MOTION);

namespace {

Members& members(gpointer element) { return *GST_DCT3D_MOTION(element)->members; }
GstBaseTransformClass* parent_class() {
  return GST_BASE_TRANSFORM_CLASS(gst_dct3d_motion_parent_class);
}

std::optional<Settings> take_new_settings(gpointer element) {
  const ObjectLock lock(element);
  Members& self = members(element);
  return std::exchange(self.changed, false) ? std::optional(self.settings) : std::nullopt;
}

GstFlowReturn transform_ip(GstBaseTransform* element, GstBuffer* buffer) {
  return guarded(element, GST_FLOW_ERROR, [&] {
    Watch& watch = *members(element).watch;
    if (const std::optional<Settings> settings = take_new_settings(element)) {
      watch.configure(*settings);
    }
    watch.see(buffer);
    return GST_FLOW_OK;
  });
}

gboolean set_caps(GstBaseTransform* element, GstCaps* caps, GstCaps* /*output*/) {
  return guarded(element, false, [&] { return members(element).watch->set_caps(caps); });
}

gboolean propose_allocation(GstBaseTransform* element, GstQuery* decided, GstQuery* query) {
  const gboolean answered = parent_class()->propose_allocation(element, decided, query);
  dct3d::tracking::refuse_crop_meta(query);
  return answered;
}

void note_event(Watch& watch, GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_EOS:
    case GST_EVENT_FLUSH_STOP:
      return watch.flush();
    case GST_EVENT_SEGMENT:
      return watch.note_new_segment();
    case GST_EVENT_GAP: {
      GstClockTime time = 0;
      GstClockTime duration = 0;
      gst_event_parse_gap(event, &time, &duration);
      return watch.wait(time, duration);
    }
    default:
      return;
  }
}

gboolean sink_event(GstBaseTransform* element, GstEvent* event) {
  if (std::optional<Watch>& watch = members(element).watch;
      GST_EVENT_IS_SERIALIZED(event) && watch) {
    guarded(element, false, [&] {
      note_event(*watch, event);
      return true;
    });
  }
  return parent_class()->sink_event(element, event);
}

gboolean start(GstBaseTransform* element) {
  Members& self = members(element);
  std::string fault;
  {
    const ObjectLock lock(element);
    fault = self.zones.fault.empty() ? self.masks.fault : self.zones.fault;
    self.changed = self.started = fault.empty();
  }
  if (!fault.empty()) {
    GST_ELEMENT_ERROR(element, LIBRARY, SETTINGS, ("Cannot watch: %s", fault.c_str()), (nullptr));
    return FALSE;
  }
  self.watch.emplace(GST_ELEMENT(element), &element->segment);
  return TRUE;
}

gboolean stop(GstBaseTransform* element) {
  Members& self = members(element);
  if (self.watch) {
    self.watch->flush();
    self.watch.reset();
  }
  const ObjectLock lock(element);
  self.started = false;
  return TRUE;
}

/// A bad list stops the element from starting, but leaves one that has started as it was.
void set_boxes(GObject* object, const char* name, const char* text, BoxText& property,
               std::vector<Box>& boxes) {
  BoxText wanted{text != nullptr ? text : ""};
  std::vector<Box> parsed;
  try {
    parsed = dct3d::tracking::parse_boxes(wanted.text);
  } catch (const std::invalid_argument& error) {
    wanted.fault = std::string(name) + ": " + StringPtr(g_utf8_make_valid(error.what(), -1)).get();
  }
  {
    const ObjectLock lock(object);
    if (wanted.fault.empty() || !members(object).started) {
      property = std::move(wanted);
      boxes = std::move(parsed);
      members(object).changed = true;
      return;
    }
  }
  GST_ELEMENT_WARNING(object, LIBRARY, SETTINGS, ("Not changed: %s", wanted.fault.c_str()),
                      (nullptr));
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  Members& self = members(object);
  const auto set_number = [&](double& number) {
    const ObjectLock lock(object);
    number = g_value_get_double(value);
    self.changed = true;
  };
  switch (id) {
    case kPropSensitivity:
      return set_number(self.settings.options.sensitivity);
    case kPropMinArea:
      return set_number(self.settings.options.min_area);
    case kPropGap:
      return set_number(self.settings.gap);
    case kPropZones:
      return set_boxes(object, spec->name, g_value_get_string(value), self.zones,
                       self.settings.zones);
    case kPropMasks:
      return set_boxes(object, spec->name, g_value_get_string(value), self.masks,
                       self.settings.options.masks);
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  const Members& self = members(object);
  switch (id) {
    case kPropSensitivity:
      return g_value_set_double(value, self.settings.options.sensitivity);
    case kPropMinArea:
      return g_value_set_double(value, self.settings.options.min_area);
    case kPropGap:
      return g_value_set_double(value, self.settings.gap);
    case kPropZones:
      return g_value_set_string(value, self.zones.text.c_str());
    case kPropMasks:
      return g_value_set_string(value, self.masks.text.c_str());
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete GST_DCT3D_MOTION(object)->members;
  G_OBJECT_CLASS(parent_class())->finalize(object);
}

void install_properties(GObjectClass* object_class) {
  const Settings defaults;
  const auto install = [&](Property id, GParamSpec* spec) {
    g_object_class_install_property(object_class, id, spec);
  };
  install(kPropSensitivity,
          g_param_spec_double("sensitivity", "Sensitivity",
                              "Higher finds fainter things, and takes more noise for motion", 0, 1,
                              defaults.options.sensitivity, kSetAnyTime));
  install(kPropMinArea,
          g_param_spec_double("min-area", "Minimum area",
                              "Smallest box that counts, as a share of the frame's area", 0, 1,
                              defaults.options.min_area, kSetAnyTime));
  install(kPropZones,
          g_param_spec_string("zones", "Zones",
                              "Where to watch, in pixels, as \"x,y,width,height;...\". Each zone "
                              "has its own events (empty = the whole picture)",
                              "", kSetAnyTime));
  install(kPropMasks, g_param_spec_string("masks", "Masks",
                                          "What to ignore, such as a burnt-in clock, in pixels, as "
                                          "\"x,y,width,height;...\"",
                                          "", kSetAnyTime));
  install(kPropGap, g_param_spec_double("gap", "Gap", "Seconds without motion that end an event", 0,
                                        86400, defaults.gap, kSetAnyTime));
}

}  // namespace

static void gst_dct3d_motion_init(GstDct3dMotion* self) { self->members = new Members; }

static void gst_dct3d_motion_class_init(GstDct3dMotionClass* klass) {
  GST_DEBUG_CATEGORY_INIT(dct3dmotion_debug, "dct3dmotion", 0, "dct3d motion detector");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_properties(object_class);

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(
      element_class, "dct3d motion detector", "Filter/Analyzer/Video",
      "Finds what moves, and reports it in region metas and messages", "The dct3d authors");

  GstBaseTransformClass* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->start = start;
  transform_class->stop = stop;
  transform_class->set_caps = set_caps;
  transform_class->propose_allocation = propose_allocation;
  transform_class->sink_event = sink_event;
  transform_class->transform_ip = transform_ip;
}
