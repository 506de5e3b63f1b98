// `encode` and `export`: one video to another.
#pragma once

#include <string>

#include "tools/media/settings.h"
#include "tools/times.h"

namespace dct3d::tools {

struct Transcoding {
  std::string input;
  std::string output;
  Range range;
  bool force = false;
  bool mute = false;
};

struct Encoding : Transcoding {
  Settings encoder = {"dct3denc"};
  std::string extension;  ///< The kind of file, whatever the output's name says.
  bool copy = false;      ///< The input is dct3d, and only changes its container.
  std::string dub;        ///< Another file to take the sound from.
};

struct Written {
  size_t frames;
  Time duration;
};

Written encode(const Encoding& job);
Written export_video(const Transcoding& job);

}  // namespace dct3d::tools
