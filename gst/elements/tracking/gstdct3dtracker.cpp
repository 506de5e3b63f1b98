// dct3dtracker: follows objects, and reports them in metas and messages.
//
//   gst-launch-1.0 videotestsrc pattern=ball ! dct3dtracker boxes=138,98,44,44 ! dct3doverlay !
//       videoconvert ! autovideosink
#include "elements/tracking/gstdct3dtracker.h"

#include <optional>
#include <string>
#include <vector>

#include "elements/codec/properties.h"
#include "elements/enums.h"
#include "elements/handles.h"
#include "elements/tracking/pictures.h"
#include "elements/tracking/regions.h"
#include "elements/tracking/reporter.h"
#include "elements/tracking/requests.h"
#include "tracking/box_text.h"

using dct3d::Backend;
using dct3d::guarded;
using dct3d::kSetAnyTime;
using dct3d::kSetWhileStopped;
using dct3d::MappedFrame;
using dct3d::ObjectLock;
using dct3d::StringPtr;
using dct3d::Transform;
using namespace dct3d::tracking;

GST_DEBUG_CATEGORY_STATIC(dct3dtracker_debug);
#define GST_CAT_DEFAULT dct3dtracker_debug

namespace {

enum Property : guint {
  kPropInitialX = 1,
  kPropInitialY,
  kPropInitialWidth,
  kPropInitialHeight,
  kPropBoxes,
  kPropModel,
  kPropTransform,
  kPropBackend,
  kPropUseDetections,
  kPropDetectionTimeout,
};

struct Settings {
  ModelOptions model;
  bool use_detections = false;
  guint detection_timeout = 150;
};

struct State {
  State(GstBaseTransform* element, const ModelOptions& options)
      : tracker(options), reporter(GST_ELEMENT(element), &element->segment) {}

  Tracker tracker;
  Reporter reporter;
  GstVideoInfo info{};
  bool crowded = false;  ///< While detections are being left out.
};

struct Members {
  Settings settings;           // Under the object lock.
  Requests requests;           // Under the object lock.
  std::optional<State> state;  // Under the stream lock.
};

GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
                                                             GST_STATIC_CAPS(DCT3D_PICTURE_CAPS));
GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS,
                                                            GST_STATIC_CAPS(DCT3D_PICTURE_CAPS));

GType model_type() {
  static const GEnumValue values[] = {
      {static_cast<gint>(ModelKind::kRobust),
       "Correlation filters, colour and a 3D-transform memory; notices loss", "robust"},
      {static_cast<gint>(ModelKind::kClassic),
       "The paper's 3D-transform appearance model in a particle search", "classic"},
      {},
  };
  static const GType type = g_enum_register_static("GstDct3dTrackerModel", values);
  return type;
}

}  // namespace

struct _GstDct3dTracker {
  GstBaseTransform parent;
  Members* members;
};

G_DEFINE_TYPE(GstDct3dTracker, gst_dct3d_tracker, GST_TYPE_BASE_TRANSFORM)
GST_ELEMENT_REGISTER_DEFINE(dct3dtracker, "dct3dtracker", GST_RANK_NONE, GST_TYPE_DCT3D_TRACKER);

namespace {

Members& members(gpointer element) { return *GST_DCT3D_TRACKER(element)->members; }
GstBaseTransformClass* parent_class() {
  return GST_BASE_TRANSFORM_CLASS(gst_dct3d_tracker_parent_class);
}

/// A cause quotes the user's text, which may not be UTF-8.
StringPtr printable(const std::string& cause) {
  return StringPtr(g_utf8_make_valid(cause.c_str(), -1));
}

void warn(gpointer element, const std::string& cause) {
  GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS, ("Not tracked: %s", printable(cause).get()),
                      (nullptr));
}

/// Runs `body` on the requests under the lock, and then reports what they refused.
template <class Body>
void with_requests(gpointer element, Body&& body) {
  std::vector<std::string> refusals;
  {
    const ObjectLock lock(element);
    body(members(element).requests);
    refusals = members(element).requests.take_refusals();
  }
  for (const std::string& cause : refusals) {
    warn(element, cause);
  }
}

void follow_detections(GstBaseTransform* element, State& state, const Picture& picture,
                       GstBuffer* buffer, guint timeout) {
  std::vector<Detection> detections;
  for (Region& region : read_regions(buffer)) {
    if (region.type != g_quark_from_static_string(kSelectionType)) {
      detections.push_back({region.box, std::move(region.label),
                            static_cast<float>(region.confidence.value_or(1)),
                            region.type == g_quark_from_static_string(kMotionType)});
    }
  }
  const size_t left_out = state.tracker.update(picture, detections, [&](const Box& box) {
    const ObjectLock lock(element);
    return members(element).requests.roster().adopt(box);
  });
  if (!detections.empty() && !std::exchange(state.crowded, left_out > 0) && left_out > 0) {
    warn(element, "detections past the limit of " + std::to_string(kMaxTargets) + " targets");
  }
  if (timeout > 0) {
    state.tracker.expire(timeout);
  }
}

void track(GstBaseTransform* element, State& state, GstBuffer* buffer) {
  Settings settings;
  std::map<int, Box> added;
  std::optional<Box> selection;
  with_requests(element, [&](Requests& requests) {
    settings = members(element).settings;
    selection = requests.selection();
    Roster& roster = requests.roster();
    added = roster.take_new();
    state.tracker.remove_if([&](int id, const Track& /*track*/) { return !roster.contains(id); });
  });

  const MappedFrame frame(state.info, buffer, kMapToAnalyse);
  const Picture picture = picture_of(frame.get());
  for (const auto& [id, box] : added) {
    state.reporter.expect(id);
    try {
      state.tracker.add(id, picture, box);
    } catch (const std::invalid_argument& error) {
      warn(element, error.what());
    }
  }
  if (settings.use_detections) {
    follow_detections(element, state, picture, buffer, settings.detection_timeout);
  } else {
    state.tracker.update(picture);
  }

  with_requests(element, [&](Requests& requests) { requests.roster().follow(state.tracker); });
  state.reporter.report(state.tracker.tracks(), picture, buffer);
  if (selection) {
    attach_region(buffer, kSelectionType, 0, to_pixels(*selection, picture.width, picture.height));
  }
}

GstFlowReturn transform_ip(GstBaseTransform* element, GstBuffer* buffer) {
  return guarded(element, GST_FLOW_ERROR, [&] {
    track(element, *members(element).state, buffer);
    return GST_FLOW_OK;
  });
}

gboolean set_caps(GstBaseTransform* element, GstCaps* caps, GstCaps* /*output*/) {
  return gst_video_info_from_caps(&members(element).state->info, caps);
}

gboolean propose_allocation(GstBaseTransform* element, GstQuery* decided, GstQuery* query) {
  const gboolean answered = parent_class()->propose_allocation(element, decided, query);
  refuse_crop_meta(query);
  return answered;
}

gboolean sink_event(GstBaseTransform* element, GstEvent* event) {
  if (std::optional<State>& state = members(element).state;
      GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP && state) {
    state->tracker.interrupt();
  }
  return parent_class()->sink_event(element, event);
}

gboolean src_event(GstBaseTransform* element, GstEvent* event) {
  const bool handled =
      GST_EVENT_TYPE(event) == GST_EVENT_NAVIGATION && guarded(element, false, [&] {
        with_requests(element, [&](Requests& requests) { requests.handle_mouse(event); });
        return true;
      });
  return parent_class()->src_event(element, event) || handled;
}

gboolean start(GstBaseTransform* element) {
  try {
    const ObjectLock lock(element);
    parse_boxes(members(element).requests.boxes());
    members(element).state.emplace(element, members(element).settings.model);
    return TRUE;
  } catch (const std::exception& error) {
    GST_ELEMENT_ERROR(element, LIBRARY, SETTINGS,
                      ("Cannot track: %s", printable(error.what()).get()), (nullptr));
    return FALSE;
  }
}

gboolean stop(GstBaseTransform* element) {
  members(element).state.reset();
  const ObjectLock lock(element);
  members(element).requests.reset();
  return TRUE;
}

gint add_object(GstElement* element, gint x, gint y, gint width, gint height) {
  return guarded(element, 0, [&] {
    const Box box{static_cast<float>(x), static_cast<float>(y), static_cast<float>(width),
                  static_cast<float>(height)};
    int id = 0;
    with_requests(element, [&](Requests& requests) { id = requests.add(box); });
    return id;
  });
}

gboolean remove_object(GstElement* element, gint id) {
  return guarded(element, false, [&] {
    bool removed = false;
    with_requests(element, [&](Requests& requests) { removed = requests.roster().remove(id); });
    return removed;
  });
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  Settings& settings = members(object).settings;
  Requests& requests = members(object).requests;
  switch (id) {
    case kPropInitialX:
    case kPropInitialY:
    case kPropInitialWidth:
    case kPropInitialHeight:
      return requests.set_initial(id - kPropInitialX, g_value_get_uint(value));
    case kPropBoxes:
      return requests.set_boxes(g_value_get_string(value));
    case kPropModel:
      settings.model.kind = static_cast<ModelKind>(g_value_get_enum(value));
      break;
    case kPropTransform:
      settings.model.transform = static_cast<Transform>(g_value_get_enum(value));
      break;
    case kPropBackend:
      settings.model.backend = static_cast<Backend>(g_value_get_enum(value));
      break;
    case kPropUseDetections:
      settings.use_detections = g_value_get_boolean(value);
      break;
    case kPropDetectionTimeout:
      settings.detection_timeout = g_value_get_uint(value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  const Settings& settings = members(object).settings;
  const Requests& requests = members(object).requests;
  switch (id) {
    case kPropInitialX:
    case kPropInitialY:
    case kPropInitialWidth:
    case kPropInitialHeight:
      return g_value_set_uint(value, requests.initial()[id - kPropInitialX]);
    case kPropBoxes:
      return g_value_set_string(value, requests.boxes().c_str());
    case kPropModel:
      return g_value_set_enum(value, static_cast<gint>(settings.model.kind));
    case kPropTransform:
      return g_value_set_enum(value, static_cast<gint>(settings.model.transform));
    case kPropBackend:
      return g_value_set_enum(value, static_cast<gint>(settings.model.backend));
    case kPropUseDetections:
      return g_value_set_boolean(value, settings.use_detections);
    case kPropDetectionTimeout:
      return g_value_set_uint(value, settings.detection_timeout);
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete GST_DCT3D_TRACKER(object)->members;
  G_OBJECT_CLASS(parent_class())->finalize(object);
}

void install_properties(GObjectClass* object_class) {
  const Settings defaults;
  const auto install = [&](Property id, GParamSpec* spec) {
    g_object_class_install_property(object_class, id, spec);
  };
  const auto pixels = [](const char* name, const char* nick, const char* description) {
    return g_param_spec_uint(name, nick, description, 0, G_MAXUINT, 0, kSetAnyTime);
  };
  install(kPropInitialX, pixels("object-initial-x", "Initial X",
                                "Left edge of one target in the next frame, in pixels"));
  install(kPropInitialY,
          pixels("object-initial-y", "Initial Y", "Top edge of that target, in pixels"));
  install(kPropInitialWidth,
          pixels("object-initial-width", "Initial width",
                 "Width of that target, in pixels (all four 0 = no such target)"));
  install(kPropInitialHeight,
          pixels("object-initial-height", "Initial height", "Height of that target, in pixels"));
  install(kPropBoxes,
          g_param_spec_string("boxes", "Boxes",
                              "Targets in the next frame, in pixels, as \"x,y,width,height;...\". "
                              "A new value replaces the targets of the old one",
                              "", kSetAnyTime));
  install(kPropModel,
          g_param_spec_enum("model", "Model", "Method that follows the targets", model_type(),
                            static_cast<gint>(defaults.model.kind), kSetWhileStopped));
  install(
      kPropTransform,
      g_param_spec_enum("transform", "Transform",
                        "8-point transform of the appearance memory, which judges candidate boxes",
                        GST_TYPE_DCT3D_TRANSFORM, static_cast<gint>(defaults.model.transform),
                        kSetWhileStopped));
  install(kPropBackend, dct3d::backend_spec());
  install(kPropUseDetections,
          g_param_spec_boolean("use-detections", "Use detections",
                               "Take upstream's region metas as detections, which correct the "
                               "targets that they match and begin new ones",
                               defaults.use_detections, kSetAnyTime));
  install(kPropDetectionTimeout,
          g_param_spec_uint("detection-timeout", "Detection timeout",
                            "Frames without a matching detection after which a target that a "
                            "detection began is removed (0 = never)",
                            0, G_MAXINT, defaults.detection_timeout, kSetAnyTime));
}

}  // namespace

static void gst_dct3d_tracker_init(GstDct3dTracker* self) { self->members = new Members; }

static void gst_dct3d_tracker_class_init(GstDct3dTrackerClass* klass) {
  GST_DEBUG_CATEGORY_INIT(dct3dtracker_debug, "dct3dtracker", 0, "dct3d tracker");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_properties(object_class);

  const auto action = static_cast<GSignalFlags>(G_SIGNAL_RUN_LAST | G_SIGNAL_ACTION);
  g_signal_new_class_handler("add-object", G_TYPE_FROM_CLASS(klass), action, G_CALLBACK(add_object),
                             nullptr, nullptr, nullptr, G_TYPE_INT, 4, G_TYPE_INT, G_TYPE_INT,
                             G_TYPE_INT, G_TYPE_INT);
  g_signal_new_class_handler("remove-object", G_TYPE_FROM_CLASS(klass), action,
                             G_CALLBACK(remove_object), nullptr, nullptr, nullptr, G_TYPE_BOOLEAN,
                             1, G_TYPE_INT);

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(
      element_class, "dct3d tracker", "Filter/Analyzer/Video",
      "Follows objects, and reports them in region metas and messages", "The dct3d authors");

  // GstVideoFilter would map each frame for writing, which copies a shared one.
  GstBaseTransformClass* transform_class = GST_BASE_TRANSFORM_CLASS(klass);
  transform_class->start = start;
  transform_class->stop = stop;
  transform_class->set_caps = set_caps;
  transform_class->propose_allocation = propose_allocation;
  transform_class->sink_event = sink_event;
  transform_class->src_event = src_event;
  transform_class->transform_ip = transform_ip;
}
