// How a program starts and ends.
#pragma once

#include <functional>

#include "tools/options.h"

namespace dct3d::tools {

/// Starts GStreamer with the plugin that belongs to this program, runs `body`, and returns the exit
/// status. An exception becomes one line.
int run_program(int argc, char** argv, const std::function<void(const Arguments&)>& body);

}  // namespace dct3d::tools
