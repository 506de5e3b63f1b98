// The limits on a video's size.
#include "codec/format/format.h"

#include <string>

#include "codec/format/error.h"

namespace dct3d {

void check_size(int64_t width, int64_t height) {
  if (width < 1 || height < 1 || width > kMaxSide || height > kMaxSide ||
      width * height > kMaxPixels) {
    throw UnsupportedStream("a size of " + std::to_string(width) + "x" + std::to_string(height) +
                            " is outside the limits: 1 to " + std::to_string(kMaxSide) +
                            " pixels a side, and at most the area of 8192x8192");
  }
}

}  // namespace dct3d
