// Generated scenes, and what dct3dmotion makes of them.
#pragma once

#include <functional>
#include <random>

#include "tests/check/support/harness.h"
#include "tracking/box.h"

namespace dct3d::test {

using tracking::Box;

struct Colour {
  float luma;
  float blue = 0;
  float red = 0;
};

/// What a frame shows, before the camera adds its noise.
class Shot {
 public:
  /// A yard with soft patches and a few sharp edges, seen from this far right and down.
  Shot(int width, int height, int x = 0, int y = 0);

  Colour& at(int x, int y) { return pixels_[y * width_ + x]; }
  const Colour& at(int x, int y) const { return pixels_[y * width_ + x]; }

  /// Calls `change(colour, x, y)` for the box's pixels.
  void paint(const Box& box, auto&& change) {
    const Box part = intersection(box, {0, 0, 1.F * width_, 1.F * height_});
    for (int y = part.y; y < static_cast<int>(part.y + part.height); y++) {
      for (int x = part.x; x < static_cast<int>(part.x + part.width); x++) {
        change(at(x, y), x, y);
      }
    }
  }
  void paint(auto&& change) { paint({0, 0, 1.F * width_, 1.F * height_}, change); }

  /// A striped thing.
  void put(const Box& box, Colour colour = {190, -20, 35});

 private:
  int width_;
  int height_;
  std::vector<Colour> pixels_;
};

/// A message, with its times in seconds.
struct Report {
  bool started;
  int zone;
  Box box;
  double time;
  double running_time;
  double duration;
  double peak;
  double posted;  ///< The time of the last frame that had gone in.
};

/// Elements that end in dct3dmotion, fed by a camera.
class Film {
 public:
  using Script = std::function<void(Shot& shot, float seconds)>;

  static constexpr int kWidth = 160;
  static constexpr int kHeight = 96;

  explicit Film(const std::string& description = "dct3dmotion", int rate = 10,
                const Video& video = Video("I420", kWidth, kHeight));

  /// Goes on for this many seconds.
  void roll(double seconds, const Script& script = {});
  void finish();

  /// The regions of the frame at this time, which must have come out.
  const std::vector<Box>& regions(double seconds) const;
  /// How many frames have regions, from this time on.
  int frames_with_regions(double from = 0) const;
  /// Fails the test unless that frame's only region is much like the box.
  void assert_finds(double seconds, const Box& box) const;
  void collect();

  Harness harness;
  Video video;
  float noise = 3;  ///< The deviation.
  int frame = 0;    ///< The next one's number, which gives its time.
  bool keep_output = false;
  Buffers output;
  std::vector<Report> reports;
  std::vector<std::string> warnings;

 private:
  BufferPtr expose(const Shot& shot);

  int rate_;
  std::minstd_rand chance_;
  std::vector<float> grain_;
  std::vector<std::vector<Box>> regions_;
};

/// Someone who enters from the left at `entry`, and crosses in four seconds.
inline Box walker(float seconds, float entry) { return {45 * (seconds - entry) - 20, 42, 20, 36}; }

inline Film::Script walks_in_at(float entry) {
  return [=](Shot& shot, float seconds) { shot.put(walker(seconds, entry)); };
}

}  // namespace dct3d::test
