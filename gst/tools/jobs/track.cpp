// Plays a video through dct3dtracker, and reads the metas that it attaches.
#include "tools/jobs/track.h"

#include <optional>

#include "tools/media/writer.h"

namespace dct3d::tools {
namespace {

constexpr char kTrailFrames[] = "30";

void report_objects(GstBuffer* buffer, size_t frame, Time time,
                    const std::function<void(const Sighting&)>& seen) {
  gpointer state = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta_filtered(
             buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)) {
    auto* region = reinterpret_cast<GstVideoRegionOfInterestMeta*>(meta);
    if (const GstStructure* details =
            gst_video_region_of_interest_meta_get_param(region, "tracking")) {
      Sighting sighting = {frame,
                           time,
                           region->id,
                           {static_cast<int>(region->x), static_cast<int>(region->y),
                            static_cast<int>(region->w), static_cast<int>(region->h)}};
      gst_structure_get_double(details, "confidence", &sighting.confidence);
      seen(sighting);
    }
  }
}

}  // namespace

size_t track(const Tracking& job, const std::function<void(const Sighting&)>& seen) {
  std::optional<Writer> writer;
  if (!job.output.empty()) {
    writer.emplace(job.output, playable_format(job.output), Replacing{job.force, {job.input}});
  }
  Input input(job.input, {.sound = writer && !job.mute});
  input.require_in_view(job.tracker, "boxes");
  input.require_in_view(job.detector, "zones");

  Chain chain;
  chain.append({"videoconvert"});
  Settings tracker = job.tracker;
  if (!tracker.values.contains("boxes")) {
    chain.append(job.detector);
    tracker.values.emplace("use-detections", "true");
  }
  chain.append(tracker);
  size_t frames = 0;
  chain.watch(
      [&](GstBuffer* buffer) { report_objects(buffer, ++frames, input.time_of(buffer), seen); });

  const Input::Run run = {job.range, "tracking"};
  if (writer) {
    chain.append({"dct3doverlay", {{"trail-length", kTrailFrames}}});
    writer->write(input, chain, run);
  } else {
    chain.discard();
    input.play(chain, run);
  }
  input.report_flaws();
  return frames;
}

}  // namespace dct3d::tools
