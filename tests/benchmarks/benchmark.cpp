// Compares dct3denc and dct3ddec with other codecs, in size and speed, on any clips.
#include "tests/benchmarks/backends.h"
#include "tests/benchmarks/measures.h"
#include "tests/benchmarks/other_build.h"
#include "tests/benchmarks/program.h"

using namespace dct3d;
using namespace dct3d::measuring;

namespace {

constexpr char kSummary[] =
    R"(Compares codecs through their GStreamer elements, on the first frames of any clips, as I420 in
memory. PSNR is over all samples of all planes. A codec's working point is its coarsest setting
that reaches 38 dB. Times are medians of interleaved rounds at the working point.)";

constexpr char kDetails[] = R"(Measures (size, quality and speed by default):
  size      bytes at equal PSNR: the mean log ratio over 32-44 dB
  quality   bits per pixel, PSNR and luma MSSIM at the working point
  speed     frames per second of CPU time on one thread, and of only reading the frames
  backends  the same for each back end of dct3d, beside the other codecs chosen
  threads   two threads against one, by the wall clock
  scaling   time and peak memory per pixel, with the clip tiled to 1080p and to 2160p
  layouts   NV12, YUY2, BGRx and their like, over planar video with the same chroma
  screen    from and to BGRx, over the other codecs with videoconvert
  bitrate   encoding to the working point's bit rate, over its constant quantizer

Codecs (the first is compared with the others):
  dct3d, x264-ultrafast, x264-veryfast, jpeg   by default
  x264-zerolatency   ultrafast with tune=zerolatency
  other              the build of dct3d that --other names, and then the only peer by default
  NAME:PROPERTY=VALUE:... is that codec with more properties on its encoder.

Examples:
  codec-benchmark --cache points --json all.jsonl a.mp4 b.y4m
  tests/benchmarks/plot.py all.jsonl --prefix figures/codec-
  codec-benchmark -m speed -c dct3d,x264-ultrafast --cache points a.mp4
  codec-benchmark -m size -c dct3d:transform=mrdct,dct3d a.mp4
  codec-benchmark --other ../release/build/gst a.mp4

The plugin is this build's, unless GST_PLUGIN_PATH is set.)";

struct Options {
  gchar* measures = nullptr;
  gchar* codecs = nullptr;
  gchar* encoder_properties = nullptr;
  gchar* decoder_properties = nullptr;
  gchar* other = nullptr;
  gchar* sink = nullptr;
  gchar* cache = nullptr;
  gchar* json = nullptr;
  int quantizer = -1;
  int frames = 64;
  int rounds = 5;
  gboolean no_avx512 = FALSE;
} options;

std::string text_or(const gchar* text, const char* fallback) { return text ? text : fallback; }

std::vector<Codec> chosen_codecs() {
  const char* usual = options.other ? "dct3d,other" : "dct3d,x264-ultrafast,x264-veryfast,jpeg";
  std::vector<Codec> codecs;
  for (const std::string& name : split(text_or(options.codecs, usual), ',')) {
    Codec& codec = codecs.emplace_back(find_codec(name));
    if (codec.is_other_build() && !options.other) {
      throw std::runtime_error("the codec \"other\" needs --other");
    }
    if (codec.is_ours()) {
      codec.encoder.append(" ").append(text_or(options.encoder_properties, ""));
      codec.decoder.append(" ").append(text_or(options.decoder_properties, ""));
    }
    // A missing element or a misspelt property shows now, not after minutes of measuring.
    const Pipeline check(codec.encoder + " ! " + codec.decoder);
  }
  return codecs;
}

int run(const Arguments& paths) {
  if (paths.empty()) {
    throw std::runtime_error("name at least one clip; see --help");
  }
  if (options.frames < 8 || options.rounds < 1 || options.quantizer < -1 ||
      options.quantizer > 51) {
    throw std::runtime_error("--frames must be 8 or more, --rounds 1 or more, --quantizer 0 to 51");
  }
  if (options.no_avx512) {
    hide_avx512();
  }
  std::vector<Measure> measures;
  for (const std::string& name : split(text_or(options.measures, "size,quality,speed"), ',')) {
    measures.push_back(find_measure(name));
    if (name == "scaling") {
      prepare_for_peak_memory();
    }
  }
  const std::string other_build = options.other ? load_other_build(options.other) : "";
  const std::vector<Codec> codecs = chosen_codecs();
  if (measures.empty() || codecs.empty()) {
    throw std::runtime_error("--measure and --codecs each need at least one name");
  }

  Report report(options.json);
  const bool all_well = for_each_clip(paths, options.frames, [&](const Clip& clip) {
    const std::string cache = options.cache ? cache_prefix(options.cache, clip) : "";
    Comparison comparison{clip, {}, options.rounds, text_or(options.sink, "fakesink"), report};
    for (const Codec& codec : codecs) {
      const bool fixed = codec.is_ours() && options.quantizer >= 0;
      const std::string prefix = codec.is_other_build() ? cache + other_build : cache;
      comparison.trials.emplace_back(clip, codec, codec.is_ours() || cache.empty() ? "" : prefix,
                                     fixed ? std::optional(options.quantizer) : std::nullopt);
    }
    for (const Measure measure : measures) {
      measure(comparison);
    }
  });
  report.print();
  return all_well ? 0 : 1;
}

}  // namespace

int main(int argc, char** argv) {
  constexpr GOptionArg kText = G_OPTION_ARG_FILENAME;
  constexpr GOptionArg kNumber = G_OPTION_ARG_INT;
  const std::vector<GOptionEntry> entries = {
      {"measure", 'm', 0, kText, &options.measures, "What to measure", "NAME,..."},
      {"codecs", 'c', 0, kText, &options.codecs, "The codecs to run", "NAME,..."},
      {"encoder", 'e', 0, kText, &options.encoder_properties, "More for dct3denc", "'P=V ...'"},
      {"decoder", 'd', 0, kText, &options.decoder_properties, "More for dct3ddec", "'P=V ...'"},
      {"other", 'o', 0, kText, &options.other, "The folder of another build's plugin", "DIR"},
      {"quantizer", 'q', 0, kNumber, &options.quantizer, "Fix dct3d's working point", "0..51"},
      {"frames", 'n', 0, kNumber, &options.frames, "Frames to use, in whole groups of 8", "64"},
      {"rounds", 'r', 0, kNumber, &options.rounds, "Rounds of timing", "5"},
      {"sink", 0, 0, kText, &options.sink, "The element after timed decoders", "fakesink"},
      {"no-avx512", 0, 0, G_OPTION_ARG_NONE, &options.no_avx512,
       "Keep dct3d, in both builds, to AVX2", nullptr},
      {"cache", 0, 0, kText, &options.cache, "Keep the peers' sizes and qualities here", "DIR"},
      {"json", 0, 0, kText, &options.json, "Write the results as JSON Lines, for plot.py", "FILE"},
  };
  return run_program(argc, argv, {"CLIP...", kSummary, kDetails, entries}, run);
}
