// Measures what random packet loss costs a stream sent over RTP.
#include <map>
#include <random>

#include "tests/benchmarks/clip.h"
#include "tests/benchmarks/program.h"
#include "tests/benchmarks/quality.h"
#include "tests/benchmarks/report.h"

using namespace dct3d;
using namespace dct3d::measuring;

namespace {

constexpr char kSummary[] =
    R"(Sends the first frames of any clips through rtpdct3dpay, drops packets at random, and decodes what
rtpdct3ddepay makes of the rest. Each run has its own fixed seed. PSNR is of the squared error over
all samples of all frames shown in all runs. Overhead is the size of the RTP packets, headers
included, over that of the bare stream. The receiver cannot ask for key frames.)";

constexpr char kDetails[] = R"(Example:
  loss-benchmark --loss 5 --encoder key-int-max=8 a.mp4 b.y4m)";

struct Options {
  double loss = 1;
  int frames = 64;
  int runs = 20;
  gchar* encoder = nullptr;
  gchar* depayloader = nullptr;
  gchar* json = nullptr;
} options;

const Table kTable = {"loss",
                      "Packet loss",
                      "codec",
                      {{"packets", "packets a run", 0},
                       {"overhead", "overhead %", 1},
                       {"lost", "lost %", 2},
                       {"shown", "frames shown %", 1},
                       {"clean_psnr", "dB, no loss", 1},
                       {"psnr", "dB, with loss", 1}}};

using Samples = std::vector<SamplePtr>;

std::vector<GstBuffer*> buffers_of(const Samples& samples) {
  std::vector<GstBuffer*> buffers;
  buffers.reserve(samples.size());
  for (const SamplePtr& sample : samples) {
    buffers.push_back(gst_sample_get_buffer(sample.get()));
  }
  return buffers;
}

Samples process(const std::string& elements, const gchar* properties, const char* more,
                GstCaps* caps, const std::vector<GstBuffer*>& input) {
  Pipeline pipeline(printed("appsrc name=in ! %s %s %s ! appsink name=out sync=false",
                            elements.c_str(), properties ? properties : "", more));
  pipeline.set_input_caps(caps);
  pipeline.set_state(GST_STATE_PLAYING);
  for (GstBuffer* buffer : input) {
    pipeline.push(buffer);
  }
  pipeline.end_input();
  Samples output;
  while (SamplePtr sample = pipeline.pull()) {
    output.push_back(std::move(sample));
  }
  return output;
}

double total_size(const Samples& samples) {
  double size = 0;
  for (GstBuffer* buffer : buffers_of(samples)) {
    size += gst_buffer_get_size(buffer);
  }
  return size;
}

/// Adds the frames that these packets show to `psnr`, and returns their number.
size_t receive(const Clip& clip, GstCaps* caps, const std::vector<GstBuffer*>& packets,
               Psnr& psnr) {
  std::map<GstClockTime, GstBuffer*> originals;
  for (const BufferPtr& frame : clip.frames) {
    originals[frame->pts] = frame.get();
  }
  const Samples shown = process("rtpdct3ddepay", options.depayloader, "! dct3ddec", caps, packets);
  for (const SamplePtr& sample : shown) {
    const MappedFrame original(clip.info, originals.at(gst_sample_get_buffer(sample.get())->pts),
                               GST_MAP_READ);
    psnr.add(picture_of(original), picture_of(map_sample(sample.get())));
  }
  return shown.size();
}

std::vector<double> measure(const Clip& clip) {
  std::vector<GstBuffer*> frames;
  frames.reserve(clip.frames.size());
  for (const BufferPtr& frame : clip.frames) {
    frames.push_back(frame.get());
  }
  const Samples stream = process("dct3denc", options.encoder, "",
                                 CapsPtr(gst_video_info_to_caps(&clip.info)).get(), frames);
  const Samples packets =
      process("rtpdct3dpay", "", "", gst_sample_get_caps(stream.at(0).get()), buffers_of(stream));
  GstCaps* caps = gst_sample_get_caps(packets.at(0).get());

  Psnr clean;
  receive(clip, caps, buffers_of(packets), clean);
  Psnr lossy;
  double lost = 0;
  double shown = 0;
  for (int run = 0; run < options.runs; run++) {
    std::mt19937 random(run);
    std::vector<GstBuffer*> kept = buffers_of(packets);
    lost += std::erase_if(kept, [&](GstBuffer*) { return random() < options.loss / 100 * 0x1p32; });
    shown += receive(clip, caps, kept, lossy);
  }
  return {static_cast<double>(packets.size()),
          100 * (total_size(packets) / total_size(stream) - 1),
          100 * lost / options.runs / packets.size(),
          100 * shown / options.runs / frames.size(),
          clean.decibels(),
          shown > 0 ? lossy.decibels() : NAN};
}

int run(const Arguments& paths) {
  if (paths.empty()) {
    throw std::runtime_error("name at least one clip; see --help");
  }
  if (options.frames < 8 || options.runs < 1 || !(options.loss >= 0 && options.loss < 100)) {
    throw std::runtime_error("--frames must be 8 or more, --runs 1 or more, --loss 0 to below 100");
  }
  Report report(options.json);
  const bool all_well = for_each_clip(paths, options.frames, [&](const Clip& clip) {
    report.add(kTable, {clip.name, "dct3d", measure(clip)});
  });
  report.print();
  return all_well ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  constexpr GOptionArg kText = G_OPTION_ARG_FILENAME;
  const std::vector<GOptionEntry> entries = {
      {"loss", 'l', 0, G_OPTION_ARG_DOUBLE, &options.loss, "Percentage of packets to drop", "1"},
      {"frames", 'n', 0, G_OPTION_ARG_INT, &options.frames, "Frames to use", "64"},
      {"runs", 'r', 0, G_OPTION_ARG_INT, &options.runs, "Patterns of loss to try", "20"},
      {"encoder", 'e', 0, kText, &options.encoder, "More for dct3denc", "'P=V ...'"},
      {"depayloader", 'd', 0, kText, &options.depayloader, "More for rtpdct3ddepay", "'P=V ...'"},
      {"json", 0, 0, kText, &options.json, "Write the results as JSON Lines", "FILE"},
  };
  return run_program(argc, argv, {"CLIP...", kSummary, kDetails, entries}, run);
}
