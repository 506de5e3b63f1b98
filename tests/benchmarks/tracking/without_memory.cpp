// Runs the robust model without its appearance memory, for the ablation in compare.py.
//
// Reads RGB frames with GStreamer's stride. Prints for each the CPU seconds, and the box if any.
#include <cmath>
#include <cstdio>
#include <ctime>
#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "tracking/box_text.h"
#include "tracking/target.h"

using namespace dct3d::tracking;

namespace {

void follow(int width, int height, const Box& first) {
  const int stride = (3 * width + 3) / 4 * 4;
  std::vector<uint8_t> frame(static_cast<size_t>(stride) * height);
  Picture picture{width, height, ColourSpace::kRgb};
  for (size_t i = 0; i < 3; ++i) {
    picture.components[i] = {&frame.at(i), stride, 3};
  }

  std::optional<Target> target;
  while (std::fread(frame.data(), frame.size(), 1, stdin) == 1) {
    const std::clock_t start = std::clock();
    if (target) {
      target->update(picture);
    } else {
      target.emplace(ModelOptions{.use_memory = false}, picture, first);
    }
    std::printf("%f", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    if (!target->estimate().lost) {
      // Whole pixels within the frame, as the element reports them.
      const Box box = intersection(target->estimate().box, picture.bounds());
      const long x = std::lround(box.x);
      const long y = std::lround(box.y);
      std::printf(" %ld %ld %ld %ld", x, y, std::lround(box.x + box.width) - x,
                  std::lround(box.y + box.height) - y);
    }
    std::printf("\n");
    std::fflush(stdout);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) {
    std::fprintf(stderr, "usage: %s WIDTH HEIGHT X,Y,W,H < frames.rgb\n", argv[0]);
    return 2;
  }
  try {
    follow(std::stoi(argv[1]), std::stoi(argv[2]), parse_boxes(argv[3]).at(0));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", argv[0], error.what());
    return 1;
  }
}
