// A GStreamer pipeline driven from one thread, whose errors become exceptions.
#pragma once

#include <string>

#include "gst/elements/handles.h"

namespace dct3d::measuring {

class Pipeline {
 public:
  /// Takes gst-launch's syntax. An appsrc must be named "in", and an appsink "out".
  explicit Pipeline(const std::string& description);
  ~Pipeline();
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  /// The pipeline keeps the reference.
  GstElement* element(const char* name) const;
  void set_state(GstState state);

  void set_input_caps(GstCaps* caps);
  void push(GstBuffer* buffer);
  void end_input();

  /// The next sample, or null at the end of the stream.
  SamplePtr pull();
  void wait_for_end();

 private:
  /// Throws if an error comes first.
  void wait_for(GstMessageType types, GstClockTime timeout);

  ObjectPtr<GstElement> pipeline_;
};

}  // namespace dct3d::measuring
