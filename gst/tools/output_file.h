// A file that gets its name only once it is whole.
#pragma once

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace dct3d::tools {

/// Which of the files that exist an output may take the place of.
struct Replacing {
  bool allowed = false;
  std::vector<std::string> inputs;  ///< Never, under any name. Paths or URIs.
};

/// Is written as NAME.XXXXXX.part, which goes again unless the job gets as far as commit().
/// A device or a pipe is written as it is. Errors are Failures.
class OutputFile {
 public:
  OutputFile(std::string name, const Replacing& replacing);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  const std::string& name() const { return name_; }
  /// Where to write, for those who open files themselves.
  const std::string& location() const { return location_; }

  void write(const std::string& text);
  void commit();
  /// Leaves an unfinished file where it is. Returns whether there is one.
  bool keep() { return std::exchange(temporary_, false); }

 private:
  void check_target() const;
  [[noreturn]] void fail() const;

  std::string name_;
  bool may_replace_;
  std::filesystem::path target_;
  std::string location_;
  int descriptor_ = -1;
  bool temporary_ = false;
};

/// With its dot, in lower case.
std::string extension_of(const std::string& name);

}  // namespace dct3d::tools
