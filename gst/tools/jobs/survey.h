// A scan of many files, with whatever is to be saved of their events.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/jobs/clips.h"

namespace dct3d::tools {

struct Survey {
  std::vector<std::string> files;
  Search search;
  Clipping clipping;    ///< None are saved without a folder.
  std::string page;     ///< The HTML file, or empty.
  Replacing replacing;  ///< The files count as inputs without being named there.
};

using EventListener = std::function<void(const std::string& file, const MotionEvent&)>;

/// Complains of each file that fails, and goes on with the next.
void survey(const Survey& job, const EventListener& listener);

}  // namespace dct3d::tools
