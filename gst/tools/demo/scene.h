// Footage for the demo: a fixed camera above a street, where now and then something passes.
#pragma once

#include <string>

namespace dct3d::tools {

/// Writes Motion JPEG, as a webcam would give.
void film_scene(const std::string& location);

}  // namespace dct3d::tools
