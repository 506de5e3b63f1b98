// Reads the bus, and puts GStreamer's errors in words that name the cause.
#include "tools/media/pipeline.h"

#include <gst/pbutils/pbutils.h>

#include <cerrno>

namespace dct3d::tools {
namespace {

constexpr char kSubjectKey[] = "dct3d-subject";
constexpr GstClockTime kPollInterval = 100 * GST_MSECOND;

std::string subject_of(GstObject* source, GstElement* pipeline) {
  for (GstObject* object = source; object; object = GST_OBJECT_PARENT(object)) {
    if (const gpointer name = g_object_get_data(G_OBJECT(object), kSubjectKey)) {
      return static_cast<const char*>(name);
    }
  }
  return subject_of(GST_OBJECT(pipeline), pipeline);
}

/// An error's own text is often as vague as "Internal data stream error".
std::string cause_of(GstMessage* message, const std::string& missing_plugin) {
  GError* raw_error = nullptr;
  gchar* raw_debug = nullptr;
  gst_message_parse_error(message, &raw_error, &raw_debug);
  const ErrorPtr error(raw_error);
  const std::string debug = raw_debug ? StringPtr(raw_debug).get() : "";
  const auto is = [&](GQuark domain, int code) { return g_error_matches(raw_error, domain, code); };
  const auto mentions = [&](const char* words) { return debug.find(words) != std::string::npos; };
  // The lines before it say where in GStreamer's source the error arose.
  const size_t last_break = debug.rfind('\n');
  const std::string detail = last_break == std::string::npos ? "" : debug.substr(last_break + 1);

  if (!missing_plugin.empty() && (is(GST_CORE_ERROR, GST_CORE_ERROR_MISSING_PLUGIN) ||
                                  is(GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND))) {
    return "a GStreamer plugin is missing: " + missing_plugin;
  }
  if (is(GST_STREAM_ERROR, GST_STREAM_ERROR_TYPE_NOT_FOUND) || mentions("plain text")) {
    return "it is not a video of any kind that GStreamer knows";
  }
  if (mentions("moov") || (mentions("qtdemux") && mentions("no known streams"))) {
    return "it is cut off before its index; if it is dct3d, `dct3d encode --copy` recovers it";
  }
  if (mentions("not-negotiated")) {
    return "an element does not take video of this size or format";
  }
  if (is(GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT) && mentions("GstFileSink")) {
    return g_strerror(ENOSPC);
  }
  if (is(GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_WRITE) && !detail.empty()) {
    const size_t colon = detail.rfind(": ");  // The system's reason comes last.
    return colon == std::string::npos ? detail : detail.substr(colon + 2);
  }
  const bool detailed = error->domain == GST_RESOURCE_ERROR && !detail.empty();
  return error->message + (detailed ? " (" + detail + ")" : "");
}

}  // namespace

void set_subject(GstElement* element, const std::string& name) {
  g_object_set_data_full(G_OBJECT(element), kSubjectKey, g_strdup(name.c_str()), g_free);
}

void wake(GstElement* element) {
  gst_element_post_message(
      element, gst_message_new_application(GST_OBJECT(element), gst_structure_new_empty("wake")));
}

Pipeline::Pipeline(const std::string& subject) : pipeline_(Settings{"pipeline"}.make()) {
  set_subject(pipeline_.get(), subject);
}

Pipeline::~Pipeline() { set_state(GST_STATE_NULL); }

void Pipeline::add(GstElement* element) { gst_bin_add(GST_BIN(pipeline_.get()), element); }

void Pipeline::remove(GstElement* element) {
  gst_element_set_locked_state(element, TRUE);
  gst_element_set_state(element, GST_STATE_NULL);
  gst_bin_remove(GST_BIN(pipeline_.get()), element);
}

bool Pipeline::set_state(GstState state) {
  return gst_element_set_state(pipeline_.get(), state) == GST_STATE_CHANGE_NO_PREROLL;
}

void Pipeline::wait_until(const std::function<bool()>& done, const Listener& listener) {
  while (true) {
    // Whatever was posted before the condition came true is still heard.
    const bool last_round = done();
    const MessagePtr message(
        gst_bus_timed_pop(GST_ELEMENT_BUS(pipeline_.get()), last_round ? 0 : kPollInterval));
    if (!message && last_round) {
      return;
    }
    if (!message) {
      continue;
    }
    if (GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ERROR) {
      failed_ = true;
      throw ElementFailure(subject_of(message->src, pipeline_.get()),
                           cause_of(message.get(), missing_plugin_), message->src);
    }
    if (gst_is_missing_plugin_message(message.get())) {
      missing_plugin_ = StringPtr(gst_missing_plugin_message_get_description(message.get())).get();
    }
    listener(message.get());
  }
}

}  // namespace dct3d::tools
