// Drives an element, or a chain of them, from the test's own thread.
#pragma once

#include <gst/check/gstharness.h>

#include <string>
#include <vector>

#include "tests/check/suite.h"
#undef fail  // Check's macro breaks the standard streams.
#include "tests/check/support/frames.h"

namespace dct3d::test {

/// run_suite() with GStreamer started. GLib's criticals and warnings fail a test.
int run_gst_suite(const char* name, std::initializer_list<LoopedTest> tests);

/// Takes the errors or the warnings off a bus, as "text (debug text)". Other messages stay.
std::vector<std::string> take_texts(GstBus* bus, GstMessageType type);

/// Fails the test unless there is a text that contains `part`.
void assert_mentions(const std::vector<std::string>& texts, const std::string& part);

class Harness {
 public:
  /// `description` is as for gst-launch. Caps are sent, with a time segment, if they are given.
  explicit Harness(const std::string& description, const std::string& input_caps = "");

  GstHarness* get() const { return harness_.get(); }
  /// The first element that this factory made.
  ObjectPtr<GstElement> element(const char* factory) const;
  /// Sets a property as gst-launch would.
  void set(const char* factory, const char* property, const std::string& value) const;

  /// Sends new caps, and nothing else once the stream has begun.
  void set_input_caps(const std::string& caps) const;
  /// Limits what downstream takes, and asks for a new negotiation.
  void set_output_caps(const std::string& caps) const;
  CapsPtr output_caps() const;

  GstFlowReturn push(BufferPtr buffer) const;
  /// These fail the test unless every buffer is taken.
  void push_all(const Buffers& buffers) const;
  void push_frames(const Video& video, int first, int count) const;
  bool push_event(GstEvent* event) const;
  /// Flushes, and starts a new time segment.
  void flush() const;

  /// What has come out so far.
  Buffers pull() const;
  /// The same, after EOS.
  Buffers finish() const;

  std::vector<std::string> errors() const { return take_texts(bus_.get(), GST_MESSAGE_ERROR); }
  std::vector<std::string> warnings() const { return take_texts(bus_.get(), GST_MESSAGE_WARNING); }
  GstBus* bus() const { return bus_.get(); }

 private:
  static void close_bus(GstBus* bus);

  Handle<GstBus, close_bus> bus_;
  Handle<GstHarness, gst_harness_teardown> harness_;
};

/// The first `count` frames of the video through dct3denc: one buffer for each.
Buffers encode(const Video& video, int count, const std::string& properties = "");
/// Such buffers through dct3ddec.
Buffers decode(const Buffers& stream);

}  // namespace dct3d::test
