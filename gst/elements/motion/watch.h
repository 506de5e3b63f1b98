// Takes buffers to the detector, and what it finds to metas and messages.
#pragma once

#include <gst/video/video.h>

#include "elements/motion/frame_clock.h"
#include "motion/detector.h"
#include "motion/stream_features.h"

namespace dct3d::motion {

struct Settings {
  Options options;
  std::vector<Box> zones;
  double gap = 2;
};

class Watch {
 public:
  Watch(GstElement* element, const GstSegment* segment) : element_(element), segment_(segment) {}

  void configure(const Settings& settings);
  bool set_caps(const GstCaps* caps);

  void see(GstBuffer* buffer);
  /// Lets time pass without a frame.
  void wait(GstClockTime time, GstClockTime duration);
  void note_new_segment() { clock_.note_new_segment(); }
  /// Ends all events, and forgets all that it has seen.
  void flush();

 private:
  void interrupt();
  FrameTime advance(GstClockTime time, GstClockTime duration);
  void pass(const FrameTime& time);
  const Features* features_of(GstBuffer* buffer);
  void warn_of_boxes_outside() const;
  void post_news();

  GstElement* element_;
  const GstSegment* segment_;
  Settings settings_;
  bool boxes_checked_ = false;
  GstVideoInfo info_{};
  FrameClock clock_;
  Features features_;                     ///< Of raw video.
  std::optional<StreamFeatures> stream_;  ///< In their place.
  bool damage_reported_ = false;
  Raster raster_;
  Detector detector_;
  Events events_;
};

}  // namespace dct3d::motion
