// Generated scenes, and what dct3dmotion makes of them.
#include "tests/check/motion/film.h"

#include <algorithm>
#include <cmath>

namespace dct3d::test {
namespace {

Report report_of(const GstStructure* fields, double posted) {
  const auto pixels = [&](const char* name) {
    guint value = 0;
    ck_assert(gst_structure_get_uint(fields, name, &value));
    return static_cast<float>(value);
  };
  const auto seconds = [&](const char* name) {
    guint64 value = 0;
    ck_assert(gst_structure_get_uint64(fields, name, &value));
    return static_cast<double>(value) / GST_SECOND;
  };
  Report report{.started = gst_structure_has_name(fields, "motion-started") != FALSE,
                .box = {pixels("x"), pixels("y"), pixels("width"), pixels("height")},
                .time = seconds("stream-time"),
                .running_time = seconds("running-time"),
                .posted = posted};
  ck_assert(gst_structure_get_int(fields, "zone", &report.zone));
  if (!report.started) {
    ck_assert(gst_structure_has_name(fields, "motion-stopped"));
    report.duration = seconds("duration");
    report.peak = seconds("peak-time");
  }
  return report;
}

std::vector<Box> regions_of(GstBuffer* buffer) {
  std::vector<Box> boxes;
  gpointer position = nullptr;
  while (const auto* meta =
             reinterpret_cast<GstVideoRegionOfInterestMeta*>(gst_buffer_iterate_meta_filtered(
                 buffer, &position, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE))) {
    ck_assert_str_eq(g_quark_to_string(meta->roi_type), "motion");
    boxes.push_back({1.F * meta->x, 1.F * meta->y, 1.F * meta->w, 1.F * meta->h});
  }
  return boxes;
}

}  // namespace

Shot::Shot(int width, int height, int x, int y)
    : width_(width), height_(height), pixels_(width * height) {
  std::vector<float> across(width);
  for (int column = 0; column < width; column++) {
    across[column] = std::sin(static_cast<float>(column + x) / 7);
  }
  for (int row = 0; row < height; row++) {
    const float down = std::sin(static_cast<float>(row + y) / 5);
    for (int column = 0; column < width; column++) {
      const bool window = (column + x + 500) % 53 < 21 && (row + y + 470) % 47 < 17;
      at(column, row) = {100 + 18 * across[column] * down - (window ? 45.F : 0), 12 * down,
                         -10 * across[column]};
    }
  }
}

void Shot::put(const Box& box, Colour colour) {
  paint(box, [&](Colour& pixel, int x, int y) {
    pixel = colour;
    pixel.luma += (x - static_cast<int>(box.x) + y) % 12 < 6 ? 12 : -12;
  });
}

Film::Film(const std::string& description, int rate, const Video& video)
    : harness(description, video.caps + ", framerate=" + std::to_string(rate) + "/1"),
      video(video),
      rate_(rate),
      grain_(1 << 16) {
  std::ranges::generate(grain_, [&] { return std::normal_distribution<float>()(chance_); });
}

BufferPtr Film::expose(const Shot& shot) {
  const bool direct = GST_VIDEO_INFO_FORMAT(&video.info) == GST_VIDEO_FORMAT_I420;
  const GstVideoInfo info =
      direct ? video.info : Video("I420", video.info.width, video.info.height).info;
  BufferPtr buffer(gst_buffer_new_allocate(nullptr, info.size, nullptr));
  gst_buffer_memset(buffer.get(), 0, 0, info.size);
  MappedFrame planar(info, buffer.get(), GST_MAP_READWRITE);
  for (int c = 0; c < 3; c++) {
    const int step = c == 0 ? 1 : 2;
    const auto part = std::array{&Colour::luma, &Colour::blue, &Colour::red}[c];
    for (int y = 0; y < info.height; y += step) {
      uint8_t* row = GST_VIDEO_FRAME_COMP_DATA(planar.get(), c) + y / step * info.stride[c];
      const float* grain = &grain_[chance_() % (grain_.size() - info.width)];
      for (int x = 0; x < info.width; x += step) {
        const float value = shot.at(x, y).*part + noise * grain[x] + (c == 0 ? 0.F : 128.F);
        *row++ = static_cast<uint8_t>(std::clamp(value, 0.F, 255.F));
      }
    }
  }
  if (direct) {
    return buffer;
  }
  BufferPtr converted(gst_buffer_new_allocate(nullptr, video.info.size, nullptr));
  MappedFrame target(video.info, converted.get(), GST_MAP_WRITE);
  const Handle<GstVideoConverter, gst_video_converter_free> converter(
      gst_video_converter_new(&info, &video.info, nullptr));
  gst_video_converter_frame(converter.get(), planar.get(), target.get());
  return converted;
}

void Film::roll(double seconds, const Script& script) {
  const Shot yard(video.info.width, video.info.height);
  for (const int end = frame + static_cast<int>(std::lround(seconds * rate_)); frame < end;) {
    Shot shot = yard;
    if (script) {
      script(shot, static_cast<float>(frame) / static_cast<float>(rate_));
    }
    BufferPtr buffer = expose(shot);
    GST_BUFFER_PTS(buffer.get()) = frame++ * GST_SECOND / rate_;
    GST_BUFFER_DURATION(buffer.get()) = GST_SECOND / rate_;
    ck_assert_int_eq(harness.push(std::move(buffer)), GST_FLOW_OK);
    collect();
  }
}

void Film::finish() {
  harness.push_event(gst_event_new_eos());
  collect();
}

void Film::collect() {
  for (const BufferPtr& buffer : harness.pull()) {
    const size_t index = gst_util_uint64_scale_round(buffer->pts, rate_, GST_SECOND);
    regions_.resize(std::max(regions_.size(), index + 1));
    regions_[index] = regions_of(buffer.get());
    if (keep_output) {
      output.push_back(share(buffer));
    }
  }
  std::ranges::move(harness.warnings(), std::back_inserter(warnings));
  while (const MessagePtr message{gst_bus_pop_filtered(harness.bus(), GST_MESSAGE_ELEMENT)}) {
    reports.push_back(report_of(gst_message_get_structure(message.get()), (frame - 1.0) / rate_));
  }
}

const std::vector<Box>& Film::regions(double seconds) const {
  return regions_.at(std::lround(seconds * rate_));
}

int Film::frames_with_regions(double from) const {
  ck_assert_int_lt(std::lround(from * rate_), regions_.size());
  return static_cast<int>(std::count_if(regions_.begin() + std::lround(from * rate_),
                                        regions_.end(),
                                        [](const auto& boxes) { return !boxes.empty(); }));
}

void Film::assert_finds(double seconds, const Box& box) const {
  const std::vector<Box>& found = regions(seconds);
  ck_assert_msg(found.size() == 1, "%zu regions at %.2f s", found.size(), seconds);
  ck_assert_msg(overlap(found[0], box) > 0.65F, "%g,%g,%g,%g at %.2f s, and not %g,%g,%g,%g",
                found[0].x, found[0].y, found[0].width, found[0].height, seconds, box.x, box.y,
                box.width, box.height);
}

}  // namespace dct3d::test
