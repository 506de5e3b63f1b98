// Makes RGB of a whole decoded picture, a line at a time.
#include "codec/format/rgb_picture.h"

#include <vector>

#include "codec/format/colour.h"
#include "codec/format/tiling.h"

namespace dct3d {

void convert_to_rgb(const VideoFormat& format, const Picture<const uint8_t>& from,
                    const Picture<uint8_t>& to) {
  const Tiling tiling(format);
  const RgbLayout layout(to);
  const ColourMatrix matrix = matrix_to_rgb(format, layout);
  const RgbKernels& kernels = layout.kernels(packing_kernels(Backend::kAuto));
  const int x_shift = tiling.x_shift(1);
  const Pack pack = x_shift == 0 ? kernels.pack : kernels.pack_422;
  const Lines<uint8_t> pixels = layout.lines(to);
  const std::vector<uint8_t> grey(tiling.components() == 1 ? format.width : 0, 128);
  const int even_width = format.width & ~1;

  for (int y = 0; y < format.height; y++) {
    // The lines of 4:2:0 chroma belong to the two fields in turn, as those of luma do.
    const int chroma_y = tiling.y_shift(1) == 0       ? y
                         : format.interlace_mode == 0 ? y / 2
                                                      : y / 4 * 2 + y % 2;
    const auto chroma = [&](int c) {
      return grey.empty() ? from[c].data + std::min(chroma_y, tiling.height(c) - 1) * from[c].stride
                          : grey.data();
    };
    const auto convert = [&](int x, int width) {
      pack({pixels[y] + x * size_of(layout.pixel), pixels.stride}, {width, 1},
           {from[0].data + y * from[0].stride + x, chroma(1) + (x >> x_shift),
            chroma(2) + (x >> x_shift)},
           matrix);
    };
    convert(0, even_width);  // The vectors take whole pairs of pixels.
    convert(even_width, format.width - even_width);
  }
}

}  // namespace dct3d
