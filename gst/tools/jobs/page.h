// One HTML page of motion events, which needs no script, no network and no file but the clips.
#pragma once

#include <string>

#include "tools/jobs/scan.h"
#include "tools/output_file.h"

namespace dct3d::tools {

/// Is written as it goes, so it holds one thumbnail at a time.
class Page {
 public:
  Page(const std::string& name, const Replacing& replacing);

  /// Starts a file's section, with its timeline.
  void add_file(const Findings& findings);
  /// Adds a card for each of that file's events in turn.
  void add_event(const Findings& findings, const MotionEvent& event, const std::string& jpeg);
  /// So that a file that could not be searched is not taken for a quiet one.
  void add_failure(const std::string& message);
  void commit();

 private:
  std::string link_to(const std::string& clip) const;

  OutputFile file_;
  size_t events_ = 0;
};

}  // namespace dct3d::tools
