// Shows the whole product on one video: records it, finds its events, and follows its objects.
#include <filesystem>
#include <set>

#include "tools/demo/measure.h"
#include "tools/demo/scene.h"
#include "tools/jobs/survey.h"
#include "tools/program.h"
#include "tools/results.h"

using namespace dct3d;
using namespace dct3d::tools;

namespace {

constexpr char kSummary[] =
    R"(Records VIDEO, or a generated scene, as dct3d in MP4, and prints its size, its PSNR and the
speed of each direction on one core. Then searches the recording for motion, and writes a page of
the events with a clip of each. Last, follows the objects, and draws their tracks in a WebM file.)";

void report(const char* topic, const std::string& text) {
  print_line(printed("%-9s %s", topic, legible(text).c_str()));
}

std::string counted(size_t count, const char* noun) {
  return printed("%zu %s%s", count, noun, count == 1 ? "" : "s");
}

void show_recording(const Encoding& job, const std::string& title) {
  const Written written = encode(job);
  const Facts facts = inspect(job.output, false);
  const double bytes = facts.bytes.value_or(0);
  report("input", printed("%s: %dx%d, %s, %.1f s", title.c_str(), facts.width, facts.height,
                          counted(written.frames, "frame").c_str(), to_seconds(written.duration)));
  report("output", job.output);
  report("size", printed("%.2f MB, %.0f kbit/s, 1/%.0f of the raw video", bytes / 1e6,
                         facts.bits_per_second().value_or(0) / 1000,
                         1.5 * facts.width * facts.height * written.frames / bytes));
  const Measures measures = measure(job.input, job.output, job.encoder);
  report("PSNR", printed("%.2f dB", measures.psnr));
  report("encoder", printed("%.0f frames/s on one core", measures.encoder_speed));
  report("decoder", printed("%.0f frames/s on one core", measures.decoder_speed));
  report("back end", measures.backend);
}

void show_events(const Survey& job) {
  size_t events = 0;
  survey(job, [&](const std::string&, const MotionEvent& event) {
    events++;
    report("motion", to_clock(event.range.from) + " to " + to_clock(event.range.to));
  });
  report("events", job.page + ": " + counted(events, "event"));
}

void show_tracks(const Tracking& job) {
  std::set<int> ids;
  size_t frames_in_view = 0, last_frame = 0;
  const size_t frames = track(job, [&](const Sighting& sighting) {
    ids.insert(sighting.id);
    frames_in_view += std::exchange(last_frame, sighting.frame) != sighting.frame;
  });
  report("tracked", printed("%s: %s, in view for %zu of %zu frames", job.output.c_str(),
                            counted(ids.size(), "object").c_str(), frames_in_view, frames));
}

void run(const Arguments& arguments) {
  Encoding recording;
  recording.output = "dct3d-demo.mp4";
  recording.force = true;
  recording.extension = ".mp4";
  Tracking tracking;
  Options options("[VIDEO]", kSummary, nullptr);
  options.add({"output", 'o', "dct3d-demo.mp4", "The file to write or replace"}, recording.output);
  options.add({"quantizer", 'q', "0..51", "dct3denc's quantizer: higher is smaller and coarser"},
              recording.encoder);
  options.add_boxes({"boxes", 'b', "X,Y,W,H;...",
                     "What to follow, in pixels of the first frame; by default whatever moves"},
                    tracking.tracker);
  const Arguments videos = options.parse(arguments, 0, 1);

  const std::string stem = std::filesystem::path(recording.output).replace_extension();
  std::optional<OutputFile> scene;  // Never committed, so it goes again.
  if (videos.empty()) {
    film_scene(scene.emplace(stem + "-scene", Replacing{true}).location());
  }
  recording.input = scene ? scene->location() : videos[0];

  const Survey search = {.files = {recording.output},
                         .clipping = {stem + "-clips", ".webm"},
                         .page = stem + "-events.html",
                         .replacing = {true, {recording.input}}};
  tracking.input = recording.input;
  tracking.output = stem + "-tracked.webm";
  tracking.force = true;

  show_recording(recording, scene ? "a generated scene" : recording.input);
  show_events(search);
  show_tracks(tracking);
}

}  // namespace

int main(int argc, char** argv) { return run_program(argc, argv, run); }
