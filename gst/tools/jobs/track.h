// `track`: where objects are in each frame, and a video that shows it.
#pragma once

#include <functional>
#include <string>

#include "tools/jobs/transcode.h"

namespace dct3d::tools {

struct Sighting {
  size_t frame;  ///< From 1, at the start of the range.
  Time time;
  int id;
  GstVideoRectangle box;
  double confidence;
};

/// The output may be empty.
struct Tracking : Transcoding {
  /// Without `boxes`, it follows what the detector finds.
  Settings tracker = {"dct3dtracker"};
  Settings detector = {"dct3dmotion"};
};

/// `seen` is called from a streaming thread. Returns the number of frames.
size_t track(const Tracking& job, const std::function<void(const Sighting&)>& seen);

}  // namespace dct3d::tools
