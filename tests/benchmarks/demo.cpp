// Encodes any video to MP4 with dct3denc, decodes the file, tracks an object in it, and says how
// that went.
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "tests/benchmarks/clip.h"
#include "tests/benchmarks/program.h"
#include "tests/benchmarks/quality.h"
#include "tests/benchmarks/timing.h"
#include "tracking/box_text.h"

using namespace dct3d;
using namespace dct3d::measuring;

namespace {

constexpr char kSummary[] =
    R"(Encodes VIDEO, or a generated scene, to an MP4 file with dct3denc, and decodes that file again.
Prints its size, its PSNR, and the speed of each direction on one core. Audio is left out.
Then follows an object, and draws its track in a WebM file beside the first, for any player.)";

constexpr char kScene[] =
    "videotestsrc pattern=smpte75 num-buffers=240 ! "
    "video/x-raw,format=I420,width=1280,height=720,framerate=30/1 ! scene. "
    "videotestsrc pattern=zone-plate kx2=20 ky2=20 kt=2 num-buffers=240 ! "
    "video/x-raw,format=I420,width=320,height=240,framerate=30/1 ! scene. "
    "videotestsrc pattern=ball num-buffers=240 ! "
    "video/x-raw,format=I420,width=640,height=360,framerate=30/1 ! scene. "
    "compositor name=scene sink_1::xpos=96 sink_1::ypos=240 sink_2::xpos=544 sink_2::ypos=180 "
    "sink_2::alpha=0.7 ! video/x-raw,format=I420";
constexpr char kBallInScene[] = "842,338,44,44";

constexpr int kSmallestMp4Side = 16;

gchar* output_option = nullptr;
gchar* boxes_option = nullptr;
int quantizer_option = -1;

/// The CPU time that the thread of a single-threaded element spends on a stream. Unlike the wall
/// clock, it leaves out the wait for the source's decoder.
class ElementClock {
 public:
  /// The clock must outlive the element's pipeline.
  void attach(GstElement* element) {
    watch(element, "sink", GST_EVENT_STREAM_START, start_);
    watch(element, "src", GST_EVENT_EOS, end_);
  }

  double seconds() const { return end_.seconds - start_.seconds; }

 private:
  struct Mark {
    GstEventType event;
    double seconds;
  };

  static void watch(GstElement* element, const char* pad_name, GstEventType event, Mark& mark) {
    mark.event = event;
    const ObjectPtr<GstPad> pad(gst_element_get_static_pad(element, pad_name));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_event, &mark, nullptr);
  }

  static GstPadProbeReturn on_event(GstPad*, GstPadProbeInfo* info, gpointer data) {
    Mark& mark = *static_cast<Mark*>(data);
    if (GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info)) != mark.event) {
      return GST_PAD_PROBE_OK;
    }
    mark.seconds = seconds_on(CLOCK_THREAD_CPUTIME_ID);
    return GST_PAD_PROBE_REMOVE;
  }

  Mark start_{}, end_{};
};

/// Once a pass has taken a while: a line that rewrites itself, or in a log a line now and then.
class Progress {
 public:
  explicit Progress(const char* verb) : verb_(verb), due_(g_get_monotonic_time() + interval()) {}
  ~Progress() { std::fputs(on_terminal_ ? "\r\033[K" : "", stderr); }

  void update(size_t frames, const std::function<std::optional<double>()>& part_done) {
    if (g_get_monotonic_time() >= due_) {
      due_ = g_get_monotonic_time() + interval();
      const std::optional<double> part = part_done();
      std::fprintf(stderr, "%s: %zu frames%s%c", verb_, frames,
                   part ? printed(", %.0f%%", 100 * *part).c_str() : "",
                   on_terminal_ ? '\r' : '\n');
    }
  }

 private:
  gint64 interval() const { return on_terminal_ ? G_USEC_PER_SEC / 2 : 5 * G_USEC_PER_SEC; }

  const bool on_terminal_ = isatty(STDERR_FILENO);
  const char* verb_;
  gint64 due_;
};

struct Outcome {
  GstVideoInfo info{};
  size_t frames = 0;
  GstClockTime duration = 0;
  std::string backend;
  ElementClock encoder, decoder;
  Psnr psnr;
  size_t tracked_frames = 0;
};

/// Plays the whole source into the pipeline, and returns its number of frames and its duration.
std::pair<size_t, GstClockTime> feed(VideoReader& source, Pipeline& pipeline, const char* verb) {
  pipeline.set_input_caps(CapsPtr(gst_video_info_to_caps(&source.info())).get());
  pipeline.set_state(GST_STATE_PLAYING);
  Progress progress(verb);
  size_t frames = 0;
  GstClockTime duration = 0;
  while (const BufferPtr frame = source.next()) {
    duration += frame->duration;
    pipeline.push(frame.get());
    pipeline.wait_for_room(8);
    progress.update(++frames, [&] { return source.progress(); });
  }
  pipeline.end_input();
  pipeline.wait_for_end();
  return {frames, duration};
}

void encode(VideoReader source, const std::string& path, Outcome& outcome) {
  outcome.info = source.info();
  if (outcome.info.width < kSmallestMp4Side || outcome.info.height < kSmallestMp4Side) {
    throw std::runtime_error("MP4 cannot hold video smaller than 16x16");
  }
  Pipeline pipeline(
      "appsrc name=in ! dct3denc name=encoder threads=1 ! mp4mux ! filesink name=file");
  GstElement* encoder = pipeline.element("encoder");
  if (quantizer_option >= 0) {
    g_object_set(encoder, "quantizer", quantizer_option, nullptr);
  }
  g_object_set(pipeline.element("file"), "location", path.c_str(), nullptr);
  outcome.encoder.attach(encoder);
  std::tie(outcome.frames, outcome.duration) = feed(source, pipeline, "encoding");

  GstStructure* stats = nullptr;
  g_object_get(encoder, "stats", &stats, nullptr);
  const StructurePtr owner(stats);
  outcome.backend = gst_structure_get_string(stats, "backend");
}

void decode(VideoReader source, const std::string& path, Outcome& outcome) {
  Pipeline pipeline(
      "filesrc name=file ! qtdemux ! queue ! dct3ddec name=decoder threads=1 ! "
      "video/x-raw,format=I420 ! appsink name=out sync=false max-buffers=8");
  g_object_set(pipeline.element("file"), "location", path.c_str(), nullptr);
  outcome.decoder.attach(pipeline.element("decoder"));
  pipeline.set_state(GST_STATE_PLAYING);
  Progress progress("decoding");
  size_t frames = 0;
  while (const SamplePtr sample = pipeline.pull()) {
    if (const BufferPtr frame = source.next()) {
      const MappedFrame original(source.info(), frame.get(), GST_MAP_READ);
      outcome.psnr.add(picture_of(original), picture_of(map_sample(sample.get())));
    }
    progress.update(++frames, [&] { return 1.0 * frames / outcome.frames; });
  }
  if (frames != outcome.frames) {
    throw std::runtime_error(
        printed("%zu frames went in and %zu came back", outcome.frames, frames));
  }
}

/// As "x,y,width,height": the square, a fifth of the picture's shorter side, in which the first
/// frames change most. A still picture gives its middle.
std::string busiest_square(VideoReader source) {
  const BufferPtr first = source.next();
  BufferPtr later(gst_buffer_ref(first.get()));
  for (int i = 0; i < 4; i++) {
    if (BufferPtr frame = source.next()) {
      later = std::move(frame);
    }
  }
  const MappedFrame before(source.info(), first.get(), GST_MAP_READ);
  const MappedFrame after(source.info(), later.get(), GST_MAP_READ);
  const SamplePlane a = picture_of(before)[0], b = picture_of(after)[0];
  const int side = std::max(8, std::min(a.width, a.height) / 5);
  const auto likeness = [&](int x, int y) {
    Psnr psnr;
    psnr.add({a.row(y) + x, a.stride, side, side}, SamplePlane{b.row(y) + x, b.stride, side, side});
    return psnr.decibels();
  };

  int left = (a.width - side) / 2, top = (a.height - side) / 2;
  double least = likeness(left, top);
  for (int y = 0; y + side <= a.height; y += side / 4) {
    for (int x = 0; x + side <= a.width; x += side / 4) {
      if (const double here = likeness(x, y); here < least) {
        least = here, left = x, top = y;
      }
    }
  }
  return printed("%d,%d,%d,%d", left, top, side, side);
}

GstPadProbeReturn count_if_tracked(GstPad*, GstPadProbeInfo* info, gpointer count) {
  if (gst_buffer_get_meta(GST_PAD_PROBE_INFO_BUFFER(info),
                          GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    ++*static_cast<size_t*>(count);
  }
  return GST_PAD_PROBE_OK;
}

void track(VideoReader source, const std::string& boxes, const std::string& path,
           Outcome& outcome) {
  Pipeline pipeline(
      "appsrc name=in ! dct3dtracker name=tracker ! dct3doverlay trail-length=30 ! queue ! "
      "vp8enc deadline=1 cpu-used=16 min-quantizer=16 max-quantizer=16 ! webmmux ! "
      "filesink name=file");
  g_object_set(pipeline.element("tracker"), "boxes", boxes.c_str(), nullptr);
  g_object_set(pipeline.element("file"), "location", path.c_str(), nullptr);
  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(pipeline.element("tracker"), "src"));
  gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, count_if_tracked, &outcome.tracked_frames,
                    nullptr);
  feed(source, pipeline, "tracking");
}

void report_coding(const std::string& input, const std::string& output, const Outcome& outcome) {
  const GstVideoInfo& info = outcome.info;
  const auto bytes = std::filesystem::file_size(output);
  const double seconds = 1.0 * outcome.duration / GST_SECOND;
  std::printf("input     %s: %dx%d, %zu frame%s, %.1f s\n", input.c_str(), info.width, info.height,
              outcome.frames, outcome.frames == 1 ? "" : "s", seconds);
  std::printf("output    %s\n", output.c_str());
  std::printf("size      %.2f MB, %.0f kbit/s, 1/%.0f of the raw video\n", bytes / 1e6,
              bytes * 8e-3 / seconds, 1.0 * info.size * outcome.frames / bytes);
  std::printf("PSNR      %.2f dB\n", outcome.psnr.decibels());
  std::printf("encoder   %.0f frames/s on one core\n", outcome.frames / outcome.encoder.seconds());
  std::printf("decoder   %.0f frames/s on one core\n", outcome.frames / outcome.decoder.seconds());
  std::printf("back end  %s\n", outcome.backend.c_str());
  std::fflush(stdout);
}

int run(const Arguments& arguments) {
  if (arguments.size() > 1) {
    throw std::runtime_error("name one video at most; see --help");
  }
  if (boxes_option) {
    tracking::parse_boxes(boxes_option);  // A mistake in them should not wait for the last pass.
  }
  if (quantizer_option < -1 || quantizer_option > 51) {
    throw std::runtime_error("--quantizer must be 0 to 51");
  }
  const std::string input = arguments.empty() ? "a generated scene" : arguments[0];
  const std::string output = output_option ? output_option : "dct3d-demo.mp4";
  const std::string tracked =
      std::filesystem::path(output).replace_extension().string() + "-tracked.webm";
  // Each pass reads the source again, which keeps the memory flat.
  const auto open = [&] {
    return arguments.empty() ? VideoReader(VideoReader::Generated{kScene}) : VideoReader(input);
  };

  try {
    for (const std::string& path : {output, tracked}) {
      if (std::error_code ignored; std::filesystem::equivalent(input, path, ignored)) {
        throw std::runtime_error("the output would overwrite it; choose another with --output");
      }
    }
    Outcome outcome;
    encode(open(), output, outcome);
    decode(open(), output, outcome);
    report_coding(input, output, outcome);

    const std::string boxes = boxes_option        ? boxes_option
                              : arguments.empty() ? kBallInScene
                                                  : busiest_square(open());
    track(open(), boxes, tracked, outcome);
    std::printf("tracked   %s: from %s, in view for %zu of %zu frames\n", tracked.c_str(),
                boxes.c_str(), outcome.tracked_frames, outcome.frames);
  } catch (const std::exception& error) {
    throw std::runtime_error(input + ": " + error.what());
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<GOptionEntry> entries = {
      {"output", 'o', 0, G_OPTION_ARG_FILENAME, &output_option, "The file to write or replace",
       "dct3d-demo.mp4"},
      {"quantizer", 'q', 0, G_OPTION_ARG_INT, &quantizer_option,
       "dct3denc's quantizer: higher is smaller and coarser", "0..51"},
      {"boxes", 'b', 0, G_OPTION_ARG_FILENAME, &boxes_option,
       "What to follow, in pixels of the first frame; by default what moves most", "X,Y,W,H;..."},
  };
  return run_program(argc, argv, {"[VIDEO]", kSummary, nullptr, entries}, run);
}
