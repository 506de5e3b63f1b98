// Drives an element, or a chain of them, from the test's own thread.
#include "tests/check/support/harness.h"

#include <cstdlib>

#include "elements/caps.h"

namespace dct3d::test {
namespace {

GstEvent* new_time_segment() {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  return gst_event_new_segment(&segment);
}

}  // namespace

int run_gst_suite(const char* name, std::initializer_list<LoopedTest> tests) {
  gst_init(nullptr, nullptr);
  g_log_set_always_fatal(static_cast<GLogLevelFlags>(G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING));
  if (g_getenv("GST_TRACERS")) {
    std::atexit(gst_deinit);  // Where the leak tracer warns, in each forked test.
  }
  // Loaded once here, and not again in each forked test.
  const ObjectPtr<GstPlugin> plugin(gst_plugin_load_by_name("dct3d"));
  if (!plugin) {
    g_printerr("The dct3d plugin is not in GST_PLUGIN_PATH_1_0.\n");
    return 1;
  }
  return run_suite(name, tests);
}

std::vector<std::string> take_texts(GstBus* bus, GstMessageType type) {
  std::vector<std::string> texts;
  std::vector<MessagePtr> others;
  while (MessagePtr message{gst_bus_pop(bus)}) {
    if (GST_MESSAGE_TYPE(message.get()) != type) {
      others.push_back(std::move(message));
      continue;
    }
    GError* error = nullptr;
    gchar* debug = nullptr;
    (type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)(
        message.get(), &error, &debug);
    texts.push_back(std::string(error->message) + " (" + (debug ? debug : "") + ")");
    g_error_free(error);
    g_free(debug);
  }
  for (MessagePtr& message : others) {
    gst_bus_post(bus, message.release());
  }
  return texts;
}

void assert_mentions(const std::vector<std::string>& texts, const std::string& part) {
  std::string all;
  for (const std::string& text : texts) {
    all += text + "\n";
  }
  ck_assert_msg(all.find(part) != std::string::npos, "no \"%s\" in: %.1000s", part.c_str(),
                all.c_str());
}

Harness::Harness(const std::string& description, const std::string& input_caps)
    : bus_(gst_bus_new()), harness_(gst_harness_new_parse(description.c_str())) {
  gst_element_set_bus(get()->element, bus());
  if (!input_caps.empty()) {
    set_input_caps(input_caps);
  }
}

/// Unread messages keep their elements, which keep the bus.
void Harness::close_bus(GstBus* bus) {
  gst_bus_set_flushing(bus, TRUE);
  gst_object_unref(bus);
}

ObjectPtr<GstElement> Harness::element(const char* factory) const {
  ObjectPtr<GstElement> found(gst_harness_find_element(get(), factory));
  ck_assert_msg(found != nullptr, "no %s in the harness", factory);
  return found;
}

void Harness::set(const char* factory, const char* property, const std::string& value) const {
  gst_util_set_object_arg(G_OBJECT(element(factory).get()), property, value.c_str());
}

void Harness::set_input_caps(const std::string& caps) const {
  if (const EventPtr segment{gst_pad_get_sticky_event(get()->srcpad, GST_EVENT_SEGMENT, 0)}) {
    push_event(gst_event_new_caps(CapsPtr(gst_caps_from_string(caps.c_str())).get()));
  } else {
    gst_harness_set_src_caps_str(get(), caps.c_str());
  }
}

void Harness::set_output_caps(const std::string& caps) const {
  gst_harness_set_sink_caps_str(get(), caps.c_str());
}

CapsPtr Harness::output_caps() const { return CapsPtr(gst_pad_get_current_caps(get()->sinkpad)); }

GstFlowReturn Harness::push(BufferPtr buffer) const {
  return gst_harness_push(get(), buffer.release());
}

void Harness::push_all(const Buffers& buffers) const {
  for (const BufferPtr& buffer : buffers) {
    ck_assert_int_eq(push(share(buffer)), GST_FLOW_OK);
  }
}

void Harness::push_frames(const Video& video, int first, int count) const {
  for (int i = first; i < first + count; i++) {
    ck_assert_int_eq(push(video.frame(i)), GST_FLOW_OK);
  }
}

bool Harness::push_event(GstEvent* event) const { return gst_harness_push_event(get(), event); }

void Harness::flush() const {
  push_event(gst_event_new_flush_start());
  push_event(gst_event_new_flush_stop(TRUE));
  push_event(new_time_segment());
}

Buffers Harness::pull() const {
  Buffers buffers;
  while (GstBuffer* buffer = gst_harness_try_pull(get())) {
    buffers.emplace_back(buffer);
  }
  return buffers;
}

Buffers Harness::finish() const {
  push_event(gst_event_new_eos());
  return pull();
}

Buffers encode(const Video& video, int count, const std::string& properties) {
  const Harness harness("dct3denc " + properties, video.caps);
  harness.push_frames(video, 0, count);
  return harness.finish();
}

Buffers decode(const Buffers& stream) {
  const Harness harness("dct3ddec", DCT3D_CAPS);
  harness.push_all(stream);
  return harness.finish();
}

}  // namespace dct3d::test
