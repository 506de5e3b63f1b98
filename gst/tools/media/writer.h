// The end of a chain that writes a video file, of the kind that its name says.
#pragma once

#include <string>

#include "tools/media/input.h"
#include "tools/output_file.h"

namespace dct3d::tools {

/// A row of the table of formats.
struct FileFormat {
  const char* extension;
  const char* container;  ///< These three are caps, or null for none.
  const char* video;
  const char* sound;
};

/// dct3d in MP4, QuickTime or no container. Both throw Misuse for any other name.
const FileFormat& recording_format(const std::string& name);
/// H.264 in MP4, or WebM.
const FileFormat& playable_format(const std::string& name);

class Writer {
 public:
  /// `encoder` is for dct3denc.
  Writer(const std::string& name, const FileFormat& format, const Replacing& replacing,
         Settings encoder = {});

  /// Ends the chain in the file, plays the input into it, and gives the file its name.
  /// Returns the number of frames.
  size_t write(Input& input, Chain& chain, const Input::Run& run);

 private:
  void append_encoders(const Input& input, Chain& chain);

  const FileFormat& format_;
  OutputFile file_;
  Settings encoder_;
};

}  // namespace dct3d::tools
