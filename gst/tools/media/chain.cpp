// Builds the chain in a bin.
#include "tools/media/chain.h"

#include <utility>

namespace dct3d::tools {
namespace {

void link_elements(GstElement* from, GstElement* to, const char* pad) {
  if (!gst_element_link_pads(from, "src", to, pad)) {
    throw std::runtime_error(std::string("GStreamer cannot link ") + GST_OBJECT_NAME(from) +
                             " to " + GST_OBJECT_NAME(to));
  }
}

GstPadProbeReturn call_watcher(GstPad* pad, GstPadProbeInfo* info, gpointer watcher) {
  return guarded(GST_PAD_PARENT(pad), GST_PAD_PROBE_REMOVE, [&] {
    (*static_cast<Chain::Watcher*>(watcher))(GST_PAD_PROBE_INFO_BUFFER(info));
    return GST_PAD_PROBE_OK;
  });
}

}  // namespace

Chain::Chain() : bin_(Settings{"bin"}.make()), last_(add({"identity"})), video_(expose(last_)) {}

GstElement* Chain::add(const Settings& settings) {
  const ElementPtr element = settings.make();
  gst_bin_add(GST_BIN(bin()), element.get());
  return element.get();
}

GstPad* Chain::expose(GstElement* element) {
  const ObjectPtr<GstPad> sink(gst_element_get_static_pad(element, "sink"));
  GstPad* ghost = gst_ghost_pad_new(nullptr, sink.get());
  gst_element_add_pad(bin(), ghost);
  return ghost;
}

GstElement* Chain::append(const Settings& settings) {
  append(settings.make().get(), "sink");
  return last_;
}

void Chain::prepend(const Settings& settings) {
  const ObjectPtr<GstPad> second(gst_ghost_pad_get_target(GST_GHOST_PAD(video_)));
  GstElement* first = add(settings);
  gst_ghost_pad_set_target(GST_GHOST_PAD(video_),
                           ObjectPtr<GstPad>(gst_element_get_static_pad(first, "sink")).get());
  link_elements(first, GST_PAD_PARENT(second.get()), "sink");
}

void Chain::append(GstElement* element, const char* pad) {
  gst_bin_add(GST_BIN(bin()), element);
  link_elements(std::exchange(last_, element), element, pad);
}

void Chain::take_sound(GstElement* element, const char* pad) {
  // An encoder may gather many seconds of slow video before the muxer takes any sound.
  GstElement* queue =
      add({"queue",
           {{"max-size-time", "0"}, {"max-size-buffers", "0"}, {"max-size-bytes", "32000000"}}});
  link_elements(queue, element, pad);
  sound_ = expose(queue);
}

void Chain::watch(Watcher watcher) {
  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(last_, "src"));
  gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, call_watcher,
                    &watchers_.emplace_back(std::move(watcher)), nullptr);
}

void Chain::discard() {
  append({"fakesink", {{"async", "false"}, {"enable-last-sample", "false"}}});
}

}  // namespace dct3d::tools
