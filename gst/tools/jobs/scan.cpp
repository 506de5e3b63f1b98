// Plays a video through dct3dmotion, and listens.
#include "tools/jobs/scan.h"

#include <algorithm>

#include "tools/media/location.h"

namespace dct3d::tools {
namespace {

/// The detector sees this much before a range, to learn the background as a whole scan would have,
/// and this much after it, to confirm an event that begins at its very end.
constexpr Time kLeadIn = 30 * kSecond;
constexpr Time kLeadOut = kSecond;

constexpr int kThumbnailSide = 320;

MotionEvent read_event(const GstStructure* message, const Input& input) {
  guint64 end = 0, duration = 0, peak = 0;
  guint x = 0, y = 0, width = 0, height = 0;
  int zone = 0;
  gst_structure_get(message, "stream-time", G_TYPE_UINT64, &end, "duration", G_TYPE_UINT64,
                    &duration, "peak-time", G_TYPE_UINT64, &peak, "x", G_TYPE_UINT, &x, "y",
                    G_TYPE_UINT, &y, "width", G_TYPE_UINT, &width, "height", G_TYPE_UINT, &height,
                    "zone", G_TYPE_INT, &zone, nullptr);
  return {
      {input.time_of(end - duration), input.time_of(end)},
      input.time_of(peak),
      {static_cast<int>(x), static_cast<int>(y), static_cast<int>(width), static_cast<int>(height)},
      zone};
}

}  // namespace

Findings find_events(const std::string& file, const Search& search,
                     const std::function<void(const MotionEvent&)>& found) {
  Input input(file, {Reading::Video::kCodedIfDct3d});
  input.require_in_view(search.detector, "zones");
  if (search.comes_back && (input.is_live() || is_pipe(file))) {
    throw Failure(file, "it can be read only once, so record it first for clips or a page");
  }
  Findings findings = {file, input.width(), input.height(), search.range};
  const auto listener = [&](const GstStructure* message) {
    if (!gst_structure_has_name(message, "motion-stopped")) {
      return;
    }
    MotionEvent event = read_event(message, input);
    auto& [from, to] = event.range;
    from = std::max(from, search.range.from);
    to = std::min(to, search.range.to);
    if (to - from >= kMillisecond) {
      event.peak = event.peak >= from && event.peak < to ? event.peak : (from + to) / 2;
      found(findings.events.emplace_back(event));
    }
  };

  Chain chain;
  if (!input.is_coded()) {
    chain.append({"videoconvert"});
  }
  chain.append(search.detector);
  chain.discard();
  const Range read = {std::max<Time>(search.range.from - kLeadIn, 0), search.range.to + kLeadOut};
  try {
    input.play(chain, {read, "scanning", listener});
  } catch (const NoFrames&) {
    // Told below, with the time that was asked for.
  }
  if (input.position() <= search.range.from && input.flaws().empty()) {
    throw NoFrames(file, "it has no frame from " + to_clock(search.range.from) + " on");
  }
  input.report_flaws();
  findings.searched.to = std::clamp(input.position(), search.range.from, search.range.to);
  return findings;
}

std::string make_thumbnail(Input& input, Time time) {
  const double scale =
      std::min(1.0, 1.0 * kThumbnailSide / std::max(input.width(), input.height()));
  const auto scaled = [&](int side) { return std::max(16, static_cast<int>(side * scale)); };
  std::string jpeg;
  Chain chain;
  chain.append({"videoconvertscale", {{"add-borders", "false"}, {"method", "bilinear2"}}});
  chain.append({"capsfilter",
                {{"caps", printed("video/x-raw,format=RGB,width=%d,height=%d",
                                  scaled(input.width()), scaled(input.height()))}}});
  chain.append({"jpegenc", {{"snapshot", "true"}}});
  chain.watch([&](GstBuffer* picture) {
    const MappedBuffer mapped(picture);
    jpeg.assign(mapped.bytes().begin(), mapped.bytes().end());
  });
  chain.discard();
  input.play(chain, {{time}, "drawing"});
  return jpeg;
}

}  // namespace dct3d::tools
