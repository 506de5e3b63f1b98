// What the measuring programs share: start-up, options and messages.
#pragma once

#include <glib.h>

#include <functional>
#include <string>
#include <vector>

namespace dct3d::measuring {

std::string printed(const char* format, ...) G_GNUC_PRINTF(1, 2);

struct Usage {
  const char* arguments;
  const char* summary;  ///< Shown above the options.
  const char* details;  ///< Shown below them.
  std::vector<GOptionEntry> options;
};

using Arguments = std::vector<std::string>;

/// Parses the options, starts GStreamer with this build's plugin in view, and returns what `body`
/// makes of the other arguments. An exception becomes one line and the status 1.
int run_program(int argc, char** argv, Usage usage, const std::function<int(Arguments)>& body);

/// Prints one line on standard error, under the program's name.
void complain(const std::string& message);

std::vector<std::string> split(const std::string& text, char separator);

}  // namespace dct3d::measuring
