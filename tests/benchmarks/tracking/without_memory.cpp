// Runs the tracker without its appearance memories, for the ablations in compare.py and crowds.py.
//
// For each frame it reads the number of detections, x, y, width, height and confidence for each, a
// newline, and the pixels with GStreamer's strides. It prints the CPU seconds, and the id, x, y,
// width and height of each target in view. Given a box, it follows that and takes no detections.
#include <cmath>
#include <ctime>
#include <exception>
#include <iostream>
#include <string>
#include <vector>

#include "tracking/box_text.h"
#include "tracking/tracker.h"

using namespace dct3d::tracking;

namespace {

/// dct3dtracker's default.
constexpr unsigned kDetectionTimeout = 150;

/// Sizes `bytes` for one frame.
Picture picture_in(std::vector<uint8_t>& bytes, bool rgb, int width, int height) {
  const auto padded = [](int length) { return (length + 3) / 4 * 4; };
  if (rgb) {
    const int stride = padded(3 * width);
    bytes.resize(stride * height);
    const Component red = {&bytes.at(0), stride, 3};
    return {
        width, height, ColourSpace::kRgb, {red, {&bytes[1], stride, 3}, {&bytes[2], stride, 3}}};
  }
  const int stride = padded((width + 1) / 2);
  const int chroma = stride * ((height + 1) / 2);
  const int luma = padded(width) * ((height + 1) / 2) * 2;
  bytes.resize(luma + 2 * chroma);
  const Component blue = {&bytes.at(luma), stride, 1, 1, 1};
  const Component red = {&bytes[luma + chroma], stride, 1, 1, 1};
  return {width, height, ColourSpace::kYuv, {{{bytes.data(), padded(width)}, blue, red}}, true};
}

void print(const Tracker& tracker, const Picture& picture) {
  for (const auto& [id, track] : tracker.tracks()) {
    if (!track.estimate().lost) {
      // Whole pixels within the frame, as the element reports them.
      const Box box = intersection(track.estimate().box, picture.bounds());
      const long x = std::lround(box.x);
      const long y = std::lround(box.y);
      std::cout << ' ' << id << ' ' << x << ' ' << y << ' ' << std::lround(box.x + box.width) - x
                << ' ' << std::lround(box.y + box.height) - y;
    }
  }
  std::cout << '\n' << std::flush;
}

void follow(bool rgb, int width, int height, const std::vector<Box>& given) {
  std::vector<uint8_t> bytes;
  const Picture picture = picture_in(bytes, rgb, width, height);
  Tracker tracker({.use_memory = false});
  int last_id = 0;
  for (size_t count = 0; std::cin >> count;) {
    std::vector<Detection> detections(count);
    for (Detection& detection : detections) {
      Box& box = detection.box;
      std::cin >> box.x >> box.y >> box.width >> box.height >> detection.confidence;
    }
    std::cin.ignore().read(reinterpret_cast<char*>(bytes.data()), bytes.size());

    const std::clock_t start = std::clock();
    if (given.empty()) {
      tracker.update(picture, detections, [&](const Box& /*box*/) { return ++last_id; });
      tracker.expire(kDetectionTimeout);
    } else {
      if (last_id == 0) {
        tracker.add(++last_id, picture, given.front());
      }
      tracker.update(picture);
    }
    std::cout << static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    print(tracker, picture);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) {
    std::cerr << "usage: " << argv[0] << " RGB|I420 WIDTH HEIGHT X,Y,W,H|'' < frames\n";
    return 2;
  }
  try {
    follow(std::string(argv[1]) == "RGB", std::stoi(argv[2]), std::stoi(argv[3]),
           parse_boxes(argv[4]));
  } catch (const std::exception& error) {
    std::cerr << argv[0] << ": " << error.what() << '\n';
    return 1;
  }
}
