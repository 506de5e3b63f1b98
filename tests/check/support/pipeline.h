// Runs whole pipelines, and keeps their files.
#pragma once

#include <string>
#include <vector>

#include "tests/check/support/harness.h"

namespace dct3d::test {

/// A pipeline that is stopped when it goes out of scope. Every wait fails the test if it is long.
class Pipeline {
 public:
  /// `description` is as for gst-launch. An appsrc named "in" is for feed(), and an appsink named
  /// "out" for play(). "out" does not wait for the clock.
  explicit Pipeline(const std::string& description);
  ~Pipeline();

  GstElement* get() const { return pipeline_.get(); }
  ObjectPtr<GstElement> element(const char* name) const;

  /// Queues the buffers in "in", and then EOS unless more is to come.
  void feed(const std::string& caps, const Buffers& buffers, bool end = true) const;
  void feed_frames(const Video& video, int count) const;

  /// Waits for the preroll.
  void pause() const;
  /// Pauses, and makes a flushing seek.
  void seek(GstClockTime start, int flags = GST_SEEK_FLAG_ACCURATE, double rate = 1,
            GstClockTime stop = GST_CLOCK_TIME_NONE) const;

  /// Plays until EOS or the end of a segment seek, and returns what reached "out", if there is one.
  /// An error fails the test.
  Buffers play();
  /// Plays until an error, which it returns. EOS fails the test.
  std::string play_to_error();

  /// Of the last buffer that play() returned.
  GstCaps* output_caps() const { return output_caps_.get(); }
  /// Those posted during play().
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  std::vector<std::string> play_to_end();

  ObjectPtr<GstElement> pipeline_;
  ObjectPtr<GstBus> bus_;
  CapsPtr output_caps_;
  std::vector<std::string> warnings_;
};

/// A path in a folder of its own, which goes with all that is in it.
class TempFile {
 public:
  explicit TempFile(const std::string& name);
  ~TempFile();
  TempFile(const TempFile&) = delete;
  TempFile& operator=(const TempFile&) = delete;

  const std::string& path() const { return path_; }
  /// The `location` property for a pipeline's description.
  std::string location() const { return "location=\"" + path_ + "\""; }

  std::vector<uint8_t> read() const;
  void write(std::span<const uint8_t> bytes) const;

 private:
  std::string folder_;
  std::string path_;
};

}  // namespace dct3d::test
