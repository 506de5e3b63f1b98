// Encodes an application's own pictures from an appsrc, and decodes them again to an appsink.
//
//   c++ -std=c++20 round_trip.cpp $(pkg-config --cflags --libs gstreamer-app-1.0)
//
// With -DSTATIC_PLUGIN, the plugin is linked in and need not be installed.
#include <gst/app/app.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <vector>

#ifdef STATIC_PLUGIN
extern "C" {
GST_PLUGIN_STATIC_DECLARE(dct3d);
}
#endif

namespace {

using Bytes = std::vector<uint8_t>;

constexpr int kFrames = 30;
constexpr int kWidth = 320;
constexpr int kHeight = 240;

/// A grey ramp that moves to the left.
Bytes draw(int frame) {
  Bytes pixels(kWidth * kHeight);
  for (int i = 0; i < kWidth * kHeight; i++) {
    pixels[i] = (i % kWidth + i / kWidth + 2 * frame) / 3;
  }
  return pixels;
}

void exit_on(GError* error) {
  if (error) {
    std::fprintf(stderr, "%s\n", error->message);
    std::exit(1);
  }
}

void on_error(GstBus*, GstMessage* message, gpointer) {
  GError* error = nullptr;
  gst_message_parse_error(message, &error, nullptr);
  exit_on(error);
}

/// Pushes one buffer a frame into the appsrc "in", and returns all that reaches the appsink "out".
std::vector<Bytes> run(const char* description, const std::vector<Bytes>& frames) {
  GError* error = nullptr;
  g_autoptr(GstElement) pipeline = gst_parse_launch(description, &error);
  exit_on(error);
  g_autoptr(GstElement) in = gst_bin_get_by_name(GST_BIN(pipeline), "in");
  g_autoptr(GstElement) out = gst_bin_get_by_name(GST_BIN(pipeline), "out");
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  gst_bus_enable_sync_message_emission(bus);
  g_signal_connect(bus, "sync-message::error", G_CALLBACK(on_error), nullptr);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);

  // Output comes in groups of eight frames, so never wait for one frame before pushing the next.
  for (size_t i = 0; i < frames.size(); i++) {
    GstBuffer* buffer = gst_buffer_new_memdup(frames[i].data(), frames[i].size());
    GST_BUFFER_PTS(buffer) = i * GST_SECOND / 25;
    GST_BUFFER_DURATION(buffer) = GST_SECOND / 25;
    gst_app_src_push_buffer(GST_APP_SRC(in), buffer);
  }
  gst_app_src_end_of_stream(GST_APP_SRC(in));  // Releases the last, short group.

  std::vector<Bytes> results;
  while (GstSample* sample = gst_app_sink_pull_sample(GST_APP_SINK(out))) {
    GstBuffer* buffer = gst_sample_get_buffer(sample);
    Bytes& bytes = results.emplace_back(gst_buffer_get_size(buffer));
    gst_buffer_extract(buffer, 0, bytes.data(), bytes.size());
    gst_sample_unref(sample);
  }
  gst_element_set_state(pipeline, GST_STATE_NULL);
  return results;
}

}  // namespace

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
#ifdef STATIC_PLUGIN
  GST_PLUGIN_STATIC_REGISTER(dct3d);
#endif

  std::vector<Bytes> pictures(kFrames);
  for (int frame = 0; frame < kFrames; frame++) {
    pictures[frame] = draw(frame);
  }
  const std::vector<Bytes> packets =
      run("appsrc name=in format=time "
          "caps=video/x-raw,format=GRAY8,width=320,height=240,framerate=25/1 ! "
          "dct3denc quantizer=16 ! appsink name=out sync=false",
          pictures);
  // The packets describe themselves, so the decoder needs no size or format.
  const std::vector<Bytes> decoded =
      run("appsrc name=in format=time caps=video/x-dct3d ! dct3dparse ! dct3ddec ! "
          "appsink name=out sync=false",
          packets);
  if (decoded.size() != kFrames) {
    std::fprintf(stderr, "%zu of %d frames came back\n", decoded.size(), kFrames);
    return 1;
  }

  size_t bytes = 0;
  int largest_error = 0;
  for (int frame = 0; frame < kFrames; frame++) {
    bytes += packets[frame].size();
    for (int i = 0; i < kWidth * kHeight; i++) {
      largest_error = std::max(largest_error, std::abs(pictures[frame][i] - decoded[frame][i]));
    }
  }
  std::printf("%d frames in %zu bytes; no pixel is off by more than %d\n", kFrames, bytes,
              largest_error);
  return largest_error < 8 ? 0 : 1;
}
