// Tells paths from URIs.
#include "tools/media/location.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>

#include "elements/handles.h"
#include "tools/console.h"

namespace dct3d::tools {

std::optional<std::string> path_of(const std::string& name) {
  if (name == "-") {
    return "/dev/stdin";
  }
  if (const StringPtr path{g_filename_from_uri(name.c_str(), nullptr, nullptr)}) {
    return path.get();
  }
  const bool is_uri = name.find("://") != std::string::npos && gst_uri_is_valid(name.c_str());
  return is_uri ? std::nullopt : std::optional(name);
}

bool is_pipe(const std::string& name) {
  std::error_code ignored;
  return name == "-" || std::filesystem::is_fifo(name, ignored);
}

std::string uri_of(const std::string& name) {
  const std::optional<std::string> path = path_of(name);
  if (!path || name == "-") {
    return path ? "fd://0" : name;
  }
  struct stat status {};
  if (stat(path->c_str(), &status) != 0 || access(path->c_str(), R_OK) != 0) {
    throw Failure(name, g_strerror(errno));
  }
  if (S_ISDIR(status.st_mode)) {
    throw Failure(name, "it is a folder");
  }
  if (S_ISREG(status.st_mode) && status.st_size == 0) {
    throw Failure(name, "the file is empty");
  }
  if (S_ISCHR(status.st_mode)) {
    return "v4l2://" + std::filesystem::canonical(*path).string();
  }
  return StringPtr(g_filename_to_uri(std::filesystem::absolute(*path).c_str(), nullptr, nullptr))
      .get();
}

}  // namespace dct3d::tools
