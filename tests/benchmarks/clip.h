// Reads any video that GStreamer can decode as I420: frame by frame, or into memory.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tests/benchmarks/picture.h"
#include "tests/benchmarks/pipeline.h"

namespace dct3d::measuring {

Picture picture_of(const MappedFrame& frame);
MappedFrame map_sample(GstSample* sample);

/// Yields frames of one size and layout, with gapless timestamps from zero, that belong to no pool.
/// Video that is I420 already keeps its samples, whatever their range. Errors are exceptions.
class VideoReader {
 public:
  explicit VideoReader(const std::string& path);

  const GstVideoInfo& info() const { return info_; }
  /// Null after the last frame.
  BufferPtr next();

 private:
  void start();

  Pipeline pipeline_;
  SamplePtr pending_;
  GstVideoInfo info_{};
  GstClockTime position_ = 0;
};

struct Clip {
  std::string name;
  GstVideoInfo info;
  std::vector<BufferPtr> frames;

  double pixels() const { return 1.0 * info.width * info.height * frames.size(); }
};

/// The first whole groups of 8 frames, up to `max_frames`. An odd width or height loses its last
/// column or row, which x264 would refuse.
Clip load_clip(const std::string& path, int max_frames);

/// The clip cut or repeated to fill another size, so that a pixel is as hard to code as before.
Clip tiled(const Clip& clip, int width, int height);

/// The clip in another pixel format, such as "NV12".
Clip converted(const Clip& clip, const char* format);

/// Announces each clip and calls `use` with it. A clip that fails gets one line and the rest go on.
/// Returns whether all went well.
bool for_each_clip(const std::vector<std::string>& paths, int max_frames,
                   const std::function<void(const Clip&)>& use);

}  // namespace dct3d::measuring
