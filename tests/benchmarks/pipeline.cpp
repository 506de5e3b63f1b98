// A GStreamer pipeline driven from one thread, whose errors become exceptions.
#include "tests/benchmarks/pipeline.h"

#include <gst/app/app.h>

#include <cstring>

namespace dct3d::measuring {
namespace {

using ErrorPtr = Handle<GError, g_error_free>;

std::string describe_error(GstMessage* message) {
  GError* raw_error = nullptr;
  gchar* raw_debug = nullptr;
  gst_message_parse_error(message, &raw_error, &raw_debug);
  const ErrorPtr error(raw_error);
  const StringPtr debug(raw_debug);
  // GStreamer's own words for this are "Internal data stream error".
  if (debug && std::strstr(debug.get(), "not-negotiated")) {
    return "an element does not take video of this size or format";
  }
  return error->message;
}

}  // namespace

Pipeline::Pipeline(const std::string& description) {
  GError* raw_error = nullptr;
  GstElement* pipeline =
      gst_parse_launch_full(description.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &raw_error);
  const ErrorPtr error(raw_error);
  if (!pipeline) {
    throw std::runtime_error(error->message);
  }
  pipeline_.reset(GST_ELEMENT(gst_object_ref_sink(pipeline)));
}

Pipeline::~Pipeline() { gst_element_set_state(pipeline_.get(), GST_STATE_NULL); }

GstElement* Pipeline::element(const char* name) const {
  GstElement* child = gst_bin_get_by_name(GST_BIN(pipeline_.get()), name);
  gst_object_unref(child);
  return child;
}

void Pipeline::set_state(GstState state) {
  if (gst_element_set_state(pipeline_.get(), state) == GST_STATE_CHANGE_FAILURE) {
    wait_for(GST_MESSAGE_ERROR, 0);
    throw std::runtime_error("the pipeline does not start");
  }
}

void Pipeline::set_input_caps(GstCaps* caps) {
  g_object_set(element("in"), "caps", caps, "format", GST_FORMAT_TIME, "max-bytes", guint64{0},
               nullptr);
}

void Pipeline::push(GstBuffer* buffer) {
  gst_app_src_push_buffer(GST_APP_SRC(element("in")), gst_buffer_ref(buffer));
}

void Pipeline::end_input() { gst_app_src_end_of_stream(GST_APP_SRC(element("in"))); }

SamplePtr Pipeline::pull() {
  GstAppSink* sink = GST_APP_SINK(element("out"));
  while (true) {
    SamplePtr sample(gst_app_sink_try_pull_sample(sink, 20 * GST_MSECOND));
    const bool ended = !sample && gst_app_sink_is_eos(sink);
    wait_for(GST_MESSAGE_ERROR, 0);
    if (sample || ended) {
      return sample;
    }
  }
}

void Pipeline::wait_for_end() { wait_for(GST_MESSAGE_EOS, GST_CLOCK_TIME_NONE); }

void Pipeline::wait_for(GstMessageType types, GstClockTime timeout) {
  const MessagePtr message(gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline_.get()), timeout,
                                                      GstMessageType(types | GST_MESSAGE_ERROR)));
  if (message && GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_ERROR) {
    throw std::runtime_error(describe_error(message.get()));
  }
}

}  // namespace dct3d::measuring
