// What the name of an input stands for: a file, a camera, a URI, or "-" for standard input.
#pragma once

#include <optional>
#include <string>

namespace dct3d::tools {

/// Nothing, if the input is not on this machine's file system.
std::optional<std::string> path_of(const std::string& name);

bool is_pipe(const std::string& name);

/// Throws a Failure for a file that is missing, empty or unreadable.
std::string uri_of(const std::string& name);

}  // namespace dct3d::tools
