// `scan`: the motion events of a video, and a clip or a picture of each.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/media/input.h"

namespace dct3d::tools {

struct MotionEvent {
  Range range;
  Time peak;  ///< When most moved.
  GstVideoRectangle box;
  int zone;
  std::string clip;  ///< Its file, if one is saved.
};

struct Search {
  Range range;
  Settings detector = {"dct3dmotion"};
  bool comes_back = false;  ///< The file will be read again.
};

struct Findings {
  std::string file;
  int width;
  int height;
  Range searched;
  std::vector<MotionEvent> events;  ///< In the order of their ends.
};

/// `found` hears of each event as soon as it is over.
Findings find_events(const std::string& file, const Search& search,
                     const std::function<void(const MotionEvent&)>& found);

/// The frame that shows at `time`, as a small JPEG file.
std::string make_thumbnail(Input& input, Time time);

}  // namespace dct3d::tools
