// Reads and writes times.
#include "tools/times.h"

#include <cmath>
#include <sstream>

#include "tools/console.h"

namespace dct3d::tools {
namespace {

long long milliseconds(Time time) { return (time + kMillisecond / 2) / kMillisecond; }

}  // namespace

Time parse_time(const std::string& text) {
  constexpr char kForm[] = R"(^(\d+(:[0-5]?\d){0,2}(\.\d*)?|\.\d+)$)";
  constexpr double kMaxSeconds = 1e9;
  if (!g_regex_match_simple(kForm, text.c_str(), G_REGEX_RAW, GRegexMatchFlags{})) {
    throw Misuse('"' + text + "\" is not a time in seconds or HH:MM:SS.s");
  }
  double seconds = 0;
  std::istringstream fields(text);
  for (std::string field; std::getline(fields, field, ':');) {
    seconds = 60 * seconds + g_ascii_strtod(field.c_str(), nullptr);
  }
  if (seconds > kMaxSeconds) {
    throw Misuse(text + " is more than 30 years");
  }
  return std::llround(seconds * kSecond);
}

double to_seconds(Time time) { return static_cast<double>(milliseconds(time)) / 1000; }

std::string to_clock(Time time) {
  const long long ms = milliseconds(time);
  return printed("%02lld:%02lld:%02lld.%03lld", ms / 3'600'000, ms / 60'000 % 60, ms / 1000 % 60,
                 ms % 1000);
}

std::string to_short_clock(Time time) {
  const long long s = milliseconds(time) / 1000;
  return s < 3600 ? printed("%lld:%02lld", s / 60, s % 60)
                  : printed("%lld:%02lld:%02lld", s / 3600, s / 60 % 60, s % 60);
}

}  // namespace dct3d::tools
