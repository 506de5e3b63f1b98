// Saves motion events as clips that any player shows.
#pragma once

#include <set>
#include <string>

#include "tools/jobs/scan.h"
#include "tools/output_file.h"

namespace dct3d::tools {

struct Clipping {
  std::string folder;  ///< Is made if need be.
  std::string extension = ".mp4";
  Time before = 2 * kSecond;
  Time after = 2 * kSecond;
};

class ClipSaver {
 public:
  ClipSaver(Clipping clipping, Replacing replacing);

  /// Names the clip in the event. `input` must be opened with its sound.
  void save(Input& input, MotionEvent& event);

 private:
  std::string new_name(const std::string& file, Time start);

  Clipping clipping_;
  Replacing replacing_;
  std::set<std::string> names_;
};

}  // namespace dct3d::tools
