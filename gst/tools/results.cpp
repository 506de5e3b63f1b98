// Formats the results.
#include "tools/results.h"

#include <cmath>
#include <nlohmann/json.hpp>

namespace dct3d::tools {
namespace {

using Json = nlohmann::ordered_json;

constexpr char kFactsColumns[] = "%-11s %8s  %-12s %10s %8s  %-16s %s";
constexpr char kEventColumns[] = "%-12s  %-12s  %8s  %4s  %-19s  %s";

std::string dumped(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json box_json(const GstVideoRectangle& box) {
  return {{"x", box.x}, {"y", box.y}, {"width", box.w}, {"height", box.h}};
}

double thousandths(double value) { return std::round(value * 1000) / 1000; }

/// What `convert` makes of the value, if there is one.
template <class Result, class Value, class Convert>
Result or_else(const std::optional<Value>& value, Convert convert, Result otherwise) {
  return value ? Result(convert(*value)) : otherwise;
}

template <class Value, class Convert>
std::string or_dash(const std::optional<Value>& value, Convert convert) {
  return or_else<std::string>(value, convert, "-");
}

template <class Value, class Convert = std::identity>
Json or_null(const std::optional<Value>& value, Convert convert = {}) {
  return or_else<Json>(value, convert, nullptr);
}

std::string format_of(const Facts& facts) {
  std::string words = facts.codec;
  for (const int version : facts.versions) {
    words += printed(" v%d", version);
  }
  for (const std::string& transform : facts.transforms) {
    words += " " + transform;
  }
  return words;
}

}  // namespace

std::string facts_heading() {
  return printed(kFactsColumns, "SIZE", "FRAMES/S", "DURATION", "MB", "KBIT/S", "FORMAT", "FILE");
}

std::string to_row(const Facts& facts) {
  return printed(
      kFactsColumns, printed("%dx%d", facts.width, facts.height).c_str(),
      or_dash(facts.frame_rate, [](double rate) { return printed("%.5g", rate); }).c_str(),
      or_dash(facts.duration, to_clock).c_str(),
      or_dash(facts.bytes, [](uintmax_t bytes) { return printed("%.2f", bytes / 1e6); }).c_str(),
      or_dash(facts.bits_per_second(), [](double rate) { return printed("%.0f", rate / 1000); })
          .c_str(),
      legible(format_of(facts)).c_str(), legible(facts.file).c_str());
}

std::string to_json(const Facts& facts) {
  Json damage = Json::array();
  for (const auto& [time, what] : facts.damage) {
    damage.push_back({{"time", or_null(time, to_seconds)}, {"what", what}});
  }
  return dumped({
      {"file", facts.file},
      {"codec", facts.codec},
      {"width", facts.width},
      {"height", facts.height},
      {"frame_rate", or_null(facts.frame_rate, thousandths)},
      {"duration", or_null(facts.duration, to_seconds)},
      {"frames", or_null(facts.frames)},
      {"bytes", or_null(facts.bytes)},
      {"bit_rate",
       or_null(facts.bits_per_second(), [](double rate) { return std::llround(rate); })},
      {"versions", facts.versions},
      {"transforms", facts.transforms},
      {"damage", damage},
  });
}

std::string to_words(const Damage& damage) {
  return damage.time ? "at " + to_clock(*damage.time) + ", " + damage.what : damage.what;
}

std::string events_heading() {
  return printed(kEventColumns, "START", "END", "SECONDS", "ZONE", "BOX", "FILE");
}

std::string to_row(const std::string& file, const MotionEvent& event) {
  const auto [from, to] = event.range;
  const auto [x, y, width, height] = event.box;
  return printed(kEventColumns, to_clock(from).c_str(), to_clock(to).c_str(),
                 printed("%.1f", to_seconds(to - from)).c_str(), std::to_string(event.zone).c_str(),
                 printed("%d,%d,%d,%d", x, y, width, height).c_str(),
                 legible(event.clip.empty() ? file : file + " -> " + event.clip).c_str());
}

std::string to_json(const std::string& file, const MotionEvent& event) {
  Json json = {{"file", file},
               {"start", to_seconds(event.range.from)},
               {"end", to_seconds(event.range.to)},
               {"zone", event.zone},
               {"box", box_json(event.box)}};
  if (!event.clip.empty()) {
    json["clip"] = event.clip;
  }
  return dumped(json);
}

std::string to_csv(const Sighting& sighting) {
  const auto [x, y, width, height] = sighting.box;
  // MOTChallenge counts pixels from 1, and ends with three unused coordinates in the world.
  return printed("%zu,%d,%d,%d,%d,%d,%.3f,-1,-1,-1", sighting.frame, sighting.id, x + 1, y + 1,
                 width, height, sighting.confidence);
}

std::string to_json(const Sighting& sighting) {
  return dumped({{"frame", sighting.frame},
                 {"time", to_seconds(sighting.time)},
                 {"id", sighting.id},
                 {"box", box_json(sighting.box)},
                 {"confidence", thousandths(sighting.confidence)}});
}

std::string to_json(const std::string& file, const Written& written) {
  return dumped(
      {{"file", file}, {"frames", written.frames}, {"duration", to_seconds(written.duration)}});
}

}  // namespace dct3d::tools
