// The elements that an input is played into, one after another.
#pragma once

#include <functional>
#include <list>

#include "tools/media/settings.h"

namespace dct3d::tools {

class Chain {
 public:
  /// Runs in a streaming thread. An exception fails the pipeline.
  using Watcher = std::function<void(GstBuffer*)>;

  Chain();

  /// The chain keeps the reference.
  GstElement* append(const Settings& settings);
  void prepend(const Settings& settings);
  /// Joins on an element of which the video takes this pad.
  void append(GstElement* element, const char* pad);
  /// Leads the input's sound to a pad of an element of the chain.
  void take_sound(GstElement* element, const char* pad);
  /// Shows `watcher` each buffer that leaves the last element so far.
  void watch(Watcher watcher);
  /// Ends the chain in nothing.
  void discard();

  GstElement* bin() const { return bin_.get(); }
  GstPad* video() const { return video_; }
  /// Null if the chain takes none.
  GstPad* sound() const { return sound_; }

 private:
  GstElement* add(const Settings& settings);
  GstPad* expose(GstElement* element);

  std::list<Watcher> watchers_;
  ElementPtr bin_;
  GstElement* last_;
  GstPad* video_;
  GstPad* sound_ = nullptr;
};

}  // namespace dct3d::tools
