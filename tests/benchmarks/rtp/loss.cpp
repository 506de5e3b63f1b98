// Measures what packet loss costs a stream sent over RTP, beside H.264 at the same bit rate.
#include <random>

#include "tests/benchmarks/clip.h"
#include "tests/benchmarks/program.h"
#include "tests/benchmarks/quality.h"
#include "tests/benchmarks/report.h"

using namespace dct3d;
using namespace dct3d::measuring;

namespace {

constexpr char kSummary[] =
    R"(Plays each clip back and forth, sends it over RTP as dct3d and as H.264 (x264 ultrafast, zerolatency,
intra-refresh), drops packets, and decodes the rest. Nothing is sent again or asked for, and the
first frame's packets always arrive. Where a frame is missing, the last one stands. PSNR is of the
squared error over all samples of all runs, each of which has its own fixed seed.

x264 aims at the rate that it needs at quantizer 26, unless one is given. dct3d is then held to the
size of x264's packets, RTP headers included. Bursts lose 3% of the packets, 10 in a row on average.)";

constexpr char kDetails[] = R"(Example:
  loss-benchmark --encoder 'group-size=4 intra-refresh=true' a.mp4 b.y4m)";

struct Options {
  int frames = 128;
  int runs = 20;
  int bitrate = 0;
  int round = 32;
  gchar* encoder = nullptr;
  gchar* json = nullptr;
} options;

const Table kTable = {"loss",
                      "Packet loss",
                      "codec",
                      {{"bitrate", "kbit/s", 0},
                       {"packets", "packets a frame", 1},
                       {"clean_psnr", "dB, no loss", 1},
                       {"psnr_1", "1% loss", 1},
                       {"psnr_5", "5% loss", 1},
                       {"psnr_bursts", "bursts", 1}}};

struct Loss {
  double share;
  double run_length;  ///< On average. Zero for packets that are lost independently.
};
constexpr Loss kLosses[] = {{0.01, 0}, {0.05, 0}, {0.03, 10}};

using Samples = std::vector<SamplePtr>;

GstBuffer* buffer_of(const SamplePtr& sample) { return gst_sample_get_buffer(sample.get()); }

Clip back_and_forth(const Clip& clip) {
  Clip result = {clip.name, clip.info};
  const int last = static_cast<int>(clip.frames.size()) - 1;
  for (int i = 0; i < options.frames; i++) {
    GstBuffer* frame = gst_buffer_copy(clip.frames[last - std::abs(i % (2 * last) - last)].get());
    frame->duration = clip.frames[0]->duration;
    frame->pts = i * frame->duration;
    result.frames.emplace_back(frame);
  }
  return result;
}

Samples send(const Clip& clip, const std::string& elements) {
  Pipeline pipeline("appsrc name=in ! " + elements + " ! appsink name=out sync=false");
  pipeline.set_input_caps(CapsPtr(gst_video_info_to_caps(&clip.info)).get());
  pipeline.set_state(GST_STATE_PLAYING);
  for (const BufferPtr& frame : clip.frames) {
    pipeline.push(frame.get());
  }
  pipeline.end_input();
  Samples packets;
  while (SamplePtr packet = pipeline.pull()) {
    packets.push_back(std::move(packet));
  }
  return packets;
}

/// In kbit/s.
double rate_of(const Clip& clip, const Samples& packets) {
  double size = 0;
  for (const SamplePtr& packet : packets) {
    size += gst_buffer_get_size(buffer_of(packet));
  }
  return 8e6 * size / (clip.frames.size() * clip.frames[0]->duration);
}

Samples send_h264(const Clip& clip) {
  const auto send_with = [&](const std::string& properties) {
    return send(clip, printed("x264enc speed-preset=ultrafast tune=zerolatency intra-refresh=true "
                              "threads=1 key-int-max=%d %s ! rtph264pay config-interval=-1",
                              options.round, properties.c_str()));
  };
  const double rate =
      options.bitrate > 0 ? options.bitrate : rate_of(clip, send_with("pass=quant quantizer=26"));
  return send_with(printed("bitrate=%.0f", std::max(rate, 1.0)));
}

Samples send_dct3d(const Clip& clip, double rate) {
  Samples packets;
  double setting = rate;
  for (int attempt = 0; attempt < 6; attempt++) {
    packets =
        send(clip, printed("dct3denc key-int-max=%d bitrate=%.0f %s ! rtpdct3dpay", options.round,
                           std::max(setting, 1.0),
                           options.encoder ? options.encoder : "group-size=1 intra-refresh=true"));
    const double share = rate_of(clip, packets) / rate;
    if (share > 0.98 && share <= 1) {
      break;
    }
    setting *= 0.99 / share;
  }
  return packets;
}

/// Adds what a viewer sees at each frame's time to `psnr`.
void receive(const Clip& clip, const char* elements, const Samples& packets, Loss loss, int seed,
             Psnr& psnr) {
  Pipeline pipeline(
      printed("appsrc name=in ! %s ! appsink name=out sync=false max-buffers=2", elements));
  pipeline.set_input_caps(gst_sample_get_caps(packets.at(0).get()));
  pipeline.set_state(GST_STATE_PLAYING);
  const double stay = loss.run_length > 0 ? 1 - 1 / loss.run_length : loss.share;
  const double begin = (1 - stay) * loss.share / (1 - loss.share);
  std::mt19937 random(seed);
  bool lost = false;
  for (const SamplePtr& packet : packets) {
    lost = random() < (lost ? stay : begin) * 0x1p32;
    if (!lost || buffer_of(packet)->pts == buffer_of(packets[0])->pts) {
      pipeline.push(buffer_of(packet));
    }
  }
  pipeline.end_input();

  SamplePtr shown = pipeline.pull();
  if (!shown) {
    throw std::runtime_error("no frame was decoded");
  }
  const GstClockTime start = buffer_of(shown)->pts;
  SamplePtr next = pipeline.pull();
  for (const BufferPtr& frame : clip.frames) {
    while (next && buffer_of(next)->pts - start < frame->pts + frame->duration / 2) {
      shown = std::exchange(next, pipeline.pull());
    }
    psnr.add(picture_of(MappedFrame(clip.info, frame.get(), GST_MAP_READ)),
             picture_of(map_sample(shown.get())));
  }
}

std::vector<double> measure(const Clip& clip, const char* receiver, const Samples& packets) {
  const auto decibels = [&](Loss loss, int runs) {
    Psnr psnr;
    for (int run = 0; run < runs; run++) {
      receive(clip, receiver, packets, loss, run, psnr);
    }
    return psnr.decibels();
  };
  std::vector<double> values = {rate_of(clip, packets), 1.0 * packets.size() / clip.frames.size(),
                                decibels({}, 1)};
  for (const Loss& loss : kLosses) {
    values.push_back(decibels(loss, options.runs));
  }
  return values;
}

int run(const Arguments& paths) {
  if (paths.empty()) {
    throw std::runtime_error("name at least one clip; see --help");
  }
  if (options.frames < 8 || options.runs < 1 || options.round < 1 || options.bitrate < 0) {
    throw std::runtime_error("--frames must be 8 or more, and the other numbers above 0");
  }
  Report report(options.json);
  const bool all_well = for_each_clip(paths, options.frames, [&](const Clip& original) {
    const Clip clip = back_and_forth(original);
    const Samples h264 = send_h264(clip);
    const Samples dct3d = send_dct3d(clip, rate_of(clip, h264));
    report.add(kTable, {clip.name, "dct3d", measure(clip, "rtpdct3ddepay ! dct3ddec", dct3d)});
    report.add(kTable,
               {clip.name, "x264", measure(clip, "rtph264depay ! avdec_h264 max-threads=1", h264)});
  });
  report.print();
  return all_well ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  constexpr GOptionArg kText = G_OPTION_ARG_FILENAME;
  const std::vector<GOptionEntry> entries = {
      {"frames", 'n', 0, G_OPTION_ARG_INT, &options.frames, "Frames to send", "128"},
      {"runs", 'r', 0, G_OPTION_ARG_INT, &options.runs, "Patterns of each kind of loss", "20"},
      {"bitrate", 'b', 0, G_OPTION_ARG_INT, &options.bitrate, "For x264", "KBIT/S"},
      {"key-int-max", 'k', 0, G_OPTION_ARG_INT, &options.round, "For both encoders", "32"},
      {"encoder", 'e', 0, kText, &options.encoder, "For dct3denc",
       "'group-size=1 intra-refresh=true'"},
      {"json", 0, 0, kText, &options.json, "Write the results as JSON Lines", "FILE"},
  };
  return run_program(argc, argv, {"CLIP...", kSummary, kDetails, entries}, run);
}
