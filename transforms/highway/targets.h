// Collects what a file that Highway compiles for each CPU target has made for those that run here.
#pragma once

#include <hwy/targets.h>

#include <vector>

namespace dct3d {

/// Calls the targets' functions in a dispatch table, the widest first, and leaves out null results.
template <class Table, size_t kSize>
std::vector<const Table*> tables_of_targets(const Table* (*const (&functions)[kSize])(),
                                            const std::vector<int64_t>& targets) {
  std::vector<const Table*> tables;
  for (const int64_t target : targets) {
    // A chooser of our own leaves the process-wide one to the application.
    hwy::ChosenTarget chosen;
    chosen.Update(target);
    // A lone target has a table of one.
    if (const Table* table = functions[kSize == 1 ? 0 : chosen.GetIndex()]()) {
      tables.push_back(table);
    }
  }
  return tables;
}

}  // namespace dct3d
