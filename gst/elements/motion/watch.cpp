// Takes buffers to the detector, and what it finds to metas and messages.
#include "elements/motion/watch.h"

#include "elements/handles.h"
#include "elements/tracking/pictures.h"
#include "elements/tracking/regions.h"
#include "motion/picture_features.h"
#include "tracking/box_text.h"

namespace dct3d::motion {
namespace {

GstStructure* describe(const Event& event, const Raster& raster) {
  const GstVideoRectangle box = tracking::to_pixels(event.box, raster.width, raster.height);
  const Moment& moment = event.over ? event.to : event.from;
  GstStructure* structure =
      gst_structure_new(event.over ? "motion-stopped" : "motion-started",  //
                        "zone", G_TYPE_INT, event.zone,                    //
                        "x", G_TYPE_UINT, box.x, "y", G_TYPE_UINT, box.y,  //
                        "width", G_TYPE_UINT, box.w,                       //
                        "height", G_TYPE_UINT, box.h,                      //
                        "timestamp", G_TYPE_UINT64, moment.timestamp,      //
                        "stream-time", G_TYPE_UINT64, moment.stream_time,  //
                        "running-time", G_TYPE_UINT64, moment.running_time, nullptr);
  if (event.over) {
    const auto [first, last] = std::minmax(event.from.stream_time, event.to.stream_time);
    gst_structure_set(structure, "duration", G_TYPE_UINT64, last - first,  //
                      "peak-time", G_TYPE_UINT64, event.peak.stream_time, nullptr);
  }
  return structure;
}

}  // namespace

void Watch::configure(const Settings& settings) {
  boxes_checked_ &=
      settings.zones == settings_.zones && settings.options.masks == settings_.options.masks;
  settings_ = settings;
  detector_.configure(settings.options);
  events_.set_zones(settings.zones);
  events_.set_gap(settings.gap);
  post_news();
}

bool Watch::set_caps(const GstCaps* caps) {
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  int numerator = 0;
  int denominator = 1;
  gst_structure_get_fraction(fields, "framerate", &numerator, &denominator);
  clock_.set_frame_rate(numerator, denominator);
  if (gst_structure_has_name(fields, "video/x-raw")) {
    stream_.reset();
    return gst_video_info_from_caps(&info_, caps) != FALSE;
  }
  if (!stream_) {
    stream_.emplace();
  }
  return true;
}

void Watch::see(GstBuffer* buffer) {
  // Frames are never reordered, and Matroska gives only their decoding times.
  const FrameTime time = advance(GST_BUFFER_PTS_IS_VALID(buffer) ? buffer->pts : buffer->dts,
                                 GST_BUFFER_DURATION(buffer));
  const Features* features = features_of(buffer);
  if (features == nullptr) {
    return pass(time);
  }
  if (features->raster != raster_) {
    events_.end_all();
    post_news();
    raster_ = features->raster;
    boxes_checked_ = false;
  }
  if (!std::exchange(boxes_checked_, true)) {
    warn_of_boxes_outside();
  }
  std::span<const Thing> things = detector_.see(*features, time.from.seconds);
  if (!time.in_segment) {
    return;
  }
  std::vector<tracking::Region> regions;
  for (const Thing& thing : things) {
    if (events_.watches(thing.box)) {
      regions.push_back({thing.box, g_quark_from_static_string("motion")});
    }
  }
  tracking::write_regions(buffer, regions, raster_.width, raster_.height);
  events_.add_frame(things, time.from, time.to);
  post_news();
}

void Watch::wait(GstClockTime time, GstClockTime duration) { pass(advance(time, duration)); }

void Watch::pass(const FrameTime& time) {
  events_.add_frame({}, time.from, time.to);
  post_news();
}

void Watch::flush() {
  if (stream_) {
    stream_->reset();
  }
  interrupt();
}

void Watch::interrupt() {
  detector_.reset();
  events_.end_all();
  post_news();
}

FrameTime Watch::advance(GstClockTime time, GstClockTime duration) {
  const FrameTime span = clock_.advance(*segment_, time, duration);
  if (span.after_break) {
    interrupt();
  }
  return span;
}

const Features* Watch::features_of(GstBuffer* buffer) {
  if (!stream_) {
    const MappedFrame frame(info_, buffer, tracking::kMapToAnalyse);
    read_features(tracking::picture_of(frame.get()), features_);
    return &features_;
  }
  const Features* features = stream_->read(MappedBuffer(buffer).bytes());
  damage_reported_ &= GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
  if (!stream_->damage().empty() && !std::exchange(damage_reported_, true)) {
    GST_ELEMENT_WARNING(
        element_, STREAM, DECODE,
        ("Motion may be wrong up to the next key frame: %s", stream_->damage().c_str()), (nullptr));
  }
  return features;
}

void Watch::warn_of_boxes_outside() const {
  const auto check = [&](const char* kind, const std::vector<Box>& boxes) {
    const auto outside = std::ranges::find_if(
        boxes, [&](const Box& box) { return intersection(box, raster_.bounds()).area() == 0; });
    if (outside != boxes.end()) {
      GST_ELEMENT_WARNING(element_, LIBRARY, SETTINGS,
                          ("The %s %s lies outside the %dx%d picture", kind,
                           to_string(*outside).c_str(), raster_.width, raster_.height),
                          (nullptr));
    }
  };
  check("zone", settings_.zones);
  check("mask", settings_.options.masks);
}

void Watch::post_news() {
  for (const Event& event : events_.take_news()) {
    gst_element_post_message(
        element_, gst_message_new_element(GST_OBJECT(element_), describe(event, raster_)));
  }
}

}  // namespace dct3d::motion
