// How well and how fast the codec does on the user's own video.
#pragma once

#include <string>

#include "tools/media/settings.h"

namespace dct3d::tools {

struct Measures {
  double psnr;           ///< In dB, over all samples of I420.
  double encoder_speed;  ///< In frames for each second of one core.
  double decoder_speed;
  std::string backend;
};

/// `recording` is what `encoder` has made of `original`.
Measures measure(const std::string& original, const std::string& recording, Settings encoder);

}  // namespace dct3d::tools
