// Adds a target to a playing pipeline, prints where it goes, and removes it again.
//
//   g++ follow.cpp $(pkg-config --cflags --libs gstreamer-video-1.0)
#include <gst/gst.h>
#include <gst/video/video.h>

namespace {

struct Application {
  GstElement* tracker;
  int id = 0;
};

/// Called for each frame. The signals are safe from any thread, and act on the next frame.
void on_frame(GstElement* /*sink*/, GstBuffer* buffer, GstPad* /*pad*/, Application* application) {
  const int frame = static_cast<int>(GST_BUFFER_OFFSET(buffer));
  if (const GstVideoRegionOfInterestMeta* region =
          gst_buffer_get_video_region_of_interest_meta_id(buffer, application->id)) {
    g_print("frame %d: object %d at %u,%u,%u,%u\n", frame, region->id, region->x, region->y,
            region->w, region->h);
  }
  if (frame == 9) {
    g_signal_emit_by_name(application->tracker, "add-object", 181, 141, 44, 44, &application->id);
  } else if (frame == 59) {
    gboolean removed = FALSE;
    g_signal_emit_by_name(application->tracker, "remove-object", application->id, &removed);
  }
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  g_autoptr(GError) error = nullptr;
  g_autoptr(GstElement) pipeline = gst_parse_launch(
      "videotestsrc pattern=ball num-buffers=90 ! dct3dtracker name=tracker ! "
      "fakesink name=sink signal-handoffs=true",
      &error);
  if (error != nullptr) {
    g_printerr("%s\n", error->message);
    return 1;
  }
  g_autoptr(GstElement) tracker = gst_bin_get_by_name(GST_BIN(pipeline), "tracker");
  g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "sink");
  Application application{tracker};
  g_signal_connect(sink, "handoff", G_CALLBACK(on_frame), &application);

  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  g_autoptr(GstMessage) end =
      gst_bus_timed_pop_filtered(GST_ELEMENT_BUS(pipeline), GST_CLOCK_TIME_NONE,
                                 static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
  gst_element_set_state(pipeline, GST_STATE_NULL);
  if (GST_MESSAGE_TYPE(end) == GST_MESSAGE_ERROR) {
    gst_message_parse_error(end, &error, nullptr);
    g_printerr("%s\n", error->message);
    return 1;
  }
}
