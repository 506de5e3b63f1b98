// The dct3d command: its subcommands, with their options and their help.
#include <algorithm>
#include <array>
#include <utility>

#include "tools/jobs/survey.h"
#include "tools/program.h"
#include "tools/results.h"

using namespace dct3d;
using namespace dct3d::tools;

namespace {

constexpr Option kForce = {"force", 'f', nullptr, "Replace outputs that exist"};
constexpr Option kJson = {"json", 0, nullptr, "Print the results as JSON Lines"};

void add_time(Options& options, const Option& option, Time& time) {
  options.add(option, [&time](const std::string& text) { time = parse_time(text); });
}

void add_range(Options& options, Range& range) {
  add_time(options, {"from", 0, "TIME", "Start here, in seconds or HH:MM:SS.s"}, range.from);
  options.add({"to", 0, "TIME", "End before this time"}, [&range](const std::string& text) {
    range.to = parse_time(text);
    if (range.to <= range.from) {
      throw Misuse(text + " is not after " + to_clock(range.from));
    }
  });
}

void add_detector(Options& options, Settings& detector) {
  options.add_boxes({"zones", 0, "X,Y,W,H;...", "Watch only these boxes"}, detector);
  options.add_boxes({"masks", 0, "X,Y,W,H;...", "Ignore these boxes"}, detector);
  options.add({"sensitivity", 0, "0..1", "Higher finds more"}, detector);
  options.add({"min-area", 0, "0..1", "The least share of the picture that counts"}, detector);
}

void add_transcoding(Options& options, Transcoding& job, bool& json) {
  add_range(options, job.range);
  options.add({"no-sound", 0, nullptr, "Leave the sound out"}, job.mute);
  options.add(kForce, job.force);
  options.add(kJson, json);
}

void take_files(const Arguments& files, Transcoding& job) {
  if (std::ranges::find(files, "") != files.end()) {
    throw Misuse("a name is empty");
  }
  job.input = files[0];
  job.output = files.size() > 1 ? files[1] : "";
}

/// Prints a heading before its first row.
class Table {
 public:
  explicit Table(std::string heading) : heading_(std::move(heading)) {}

  void print(const std::string& row) {
    if (!heading_.empty()) {
      print_line(std::exchange(heading_, {}));
    }
    print_line(row);
  }

 private:
  std::string heading_;
};

void run_encode(const Arguments& arguments) {
  Options options(
      "IN OUT",
      "Encodes a file, a URI or a camera as dct3d. OUT is .mp4 or .mov, with the sound,\n"
      "or a bare .dct3d. Ctrl-C ends the recording, and leaves a whole file.",
      R"(Examples:
  dct3d encode holiday.mkv holiday.mp4 --quantizer 20
  dct3d encode /dev/video0 door.dct3d --bitrate 2000 --to 8:00:00
  dct3d encode --copy door.dct3d door.mp4)");
  Encoding job;
  bool json = false;
  options.add({"quantizer", 'q', "0..51", "Higher is smaller and coarser"}, job.encoder);
  options.add({"bitrate", 'b', "KBIT/S", "Hold this average instead"}, job.encoder);
  options.add({"key-int-max", 0, "FRAMES", "From one key frame to the next"}, job.encoder);
  options.add({"transform", 0, "NAME", "The 8-point transform"}, job.encoder);
  options.add({"threads", 0, "N", "For the encoder; by default one for each CPU"}, job.encoder);
  options.add({"copy", 0, nullptr, "IN is dct3d: only change its container"}, job.copy);
  options.add({"sound-from", 0, "FILE", "Take the sound from this video"}, job.dub);
  add_transcoding(options, job, json);
  take_files(options.parse(arguments, 2, 2), job);
  if (job.copy && !job.encoder.values.empty()) {
    throw Misuse("--copy does not encode, so it takes no --" + job.encoder.values.begin()->first);
  }
  if ((job.copy || !job.dub.empty()) && !job.range.whole()) {
    throw Misuse("--copy and --sound-from take whole files, without --from and --to");
  }
  if (const Written written = encode(job); json) {
    print_line(to_json(job.output, written));
  }
}

void run_export(const Arguments& arguments) {
  Options options("IN OUT", "Converts a video for any player. OUT is .mp4, for H.264, or .webm.",
                  R"(Example:
  dct3d export door.dct3d fox.mp4 --from 3:12:40 --to 3:13:05.5)");
  Transcoding job;
  bool json = false;
  add_transcoding(options, job, json);
  take_files(options.parse(arguments, 2, 2), job);
  if (const Written written = export_video(job); json) {
    print_line(to_json(job.output, written));
  }
}

void run_info(const Arguments& arguments) {
  Options options("FILE...", "Shows the size, duration, bit rate and format of videos.",
                  R"(Examples:
  dct3d info *.mp4
  dct3d info --check --json door.dct3d)");
  bool check = false, json = false;
  options.add({"check", 0, nullptr, "Read all of each file, and list any damage"}, check);
  options.add(kJson, json);
  Table table(facts_heading());
  for (const std::string& file : options.parse(arguments, 1, SIZE_MAX)) {
    try {
      const Facts facts = inspect(file, check);
      json ? print_line(to_json(facts)) : table.print(to_row(facts));
      for (size_t i = 0; check && !json && i < facts.damage.size(); i++) {
        print_line("  damage: " + legible(to_words(facts.damage[i])));
      }
      if (!facts.damage.empty()) {
        complain(Status::kDamaged, file + ": " + to_words(facts.damage.front()) +
                                       (facts.damage.size() > 1 ? " (and more)" : ""));
      }
    } catch (const Failure& failure) {
      complain(Status::kFailed, failure.what());
    }
  }
}

void run_scan(const Arguments& arguments) {
  Options options("FILE...",
                  "Lists the motion events of videos. dct3d files are searched without decoding.",
                  R"(Examples:
  dct3d scan night*.mp4 --clips clips --html night.html
  dct3d scan door.dct3d --zones 600,200,500,700 --masks 0,0,400,40 --json)");
  Survey job;
  bool json = false;
  add_detector(options, job.search.detector);
  options.add({"gap", 0, "SECONDS", "The calm that ends an event"}, job.search.detector);
  options.add({"clips", 0, "FOLDER", "Save each event as a clip there"}, job.clipping.folder);
  add_time(options, {"before", 0, "TIME", "A clip's margin before its event (2 s)"},
           job.clipping.before);
  add_time(options, {"after", 0, "TIME", "And after it (2 s)"}, job.clipping.after);
  options.add({"clip-format", 0, "mp4|webm", "H.264, the default, or VP8"},
              [&](const std::string& format) {
                if (format != "mp4" && format != "webm") {
                  throw Misuse('"' + format + "\" is not mp4 or webm");
                }
                job.clipping.extension = "." + format;
              });
  options.add({"html", 0, "PAGE", "Write a timeline, with thumbnails that link to the clips"},
              job.page);
  add_range(options, job.search.range);
  options.add(kForce, job.replacing.allowed);
  options.add(kJson, json);
  job.files = options.parse(arguments, 1, SIZE_MAX);

  Table table(events_heading());
  survey(job, [&](const std::string& file, const MotionEvent& event) {
    json ? print_line(to_json(file, event)) : table.print(to_row(file, event));
  });
}

void run_track(const Arguments& arguments) {
  Options options("IN [OUT]",
                  "Follows the given boxes, or else whatever moves, and prints the tracks as\n"
                  "MOTChallenge CSV. OUT is an .mp4 or a .webm that shows them.",
                  R"(Examples:
  dct3d track street.mp4 shown.mp4 --csv tracks.csv
  dct3d track match.mp4 --from 12.5 --boxes 410,220,36,80 --json)");
  Tracking job;
  bool json = false;
  std::string csv_name;
  options.add_boxes({"boxes", 'b', "X,Y,W,H;...", "What to follow, in the first frame"},
                    job.tracker);
  add_detector(options, job.detector);
  options.add({"csv", 0, "FILE", "Write the tracks there instead"}, csv_name);
  add_transcoding(options, job, json);
  take_files(options.parse(arguments, 1, 2), job);
  if (!job.tracker.values.empty() && !job.detector.values.empty()) {
    throw Misuse("--boxes seeks no motion, so it takes no --" + job.detector.values.begin()->first);
  }

  std::optional<OutputFile> csv;
  if (!csv_name.empty()) {
    csv.emplace(csv_name, Replacing{job.force, {job.input}});
  }
  track(job, [&](const Sighting& sighting) {
    if (csv) {
      csv->write(to_csv(sighting) + "\n");
    }
    if (json || !csv) {
      print_line(json ? to_json(sighting) : to_csv(sighting));
    }
  });
  if (csv) {
    csv->commit();
  }
}

constexpr std::array<std::pair<std::string_view, void (*)(const Arguments&)>, 5> kCommands = {{
    {"encode", run_encode},
    {"export", run_export},
    {"info", run_info},
    {"scan", run_scan},
    {"track", run_track},
}};

constexpr char kHelp[] = R"(Usage:
  dct3d encode IN OUT     record a file, a URI or a camera as dct3d
  dct3d export IN OUT     convert to H.264 MP4 or WebM, for any player
  dct3d info FILE...      show size, duration and format, or check for damage
  dct3d scan FILE...      find motion events, and save clips and a page of them
  dct3d track IN [OUT]    follow objects
  dct3d COMMAND --help    show a command's options
  dct3d --version

Examples:
  dct3d encode /dev/video0 night.mp4
  dct3d scan night.mp4 --clips clips --html night.html
  dct3d export night.mp4 fox.mp4 --from 3:12:40 --to 3:13:05

Exit status:
  0 done, 1 failed, 2 wrong arguments, 3 done but an input is damaged,
  4 no frame between --from and --to, 128+N stopped by signal N)";

void run(const Arguments& arguments) {
  const std::string command = arguments.empty() ? "" : arguments[0];
  for (const auto& [name, body] : kCommands) {
    if (command == name) {
      g_set_prgname(("dct3d " + command).c_str());
      return body({arguments.begin() + 1, arguments.end()});
    }
  }
  if (command == "--help" || command == "-h") {
    return print_line(kHelp);
  }
  if (command == "--version") {
    return print_line("dct3d " VERSION);
  }
  throw Misuse((arguments.empty() ? "it needs" : '"' + command + "\" is not") +
               std::string(" a command: encode, export, info, scan or track"));
}

}  // namespace

int main(int argc, char** argv) { return run_program(argc, argv, run); }
