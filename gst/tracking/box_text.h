// Reads boxes as people type and paste them.
#pragma once

#include <string_view>
#include <vector>

#include "tracking/box.h"

namespace dct3d::tracking {

/// A box is x, y, width and height, with commas, spaces or tabs between them. Semicolons, line ends
/// or brackets set boxes apart. There are kMaxTargets at most, and each passes check_box().
/// Throws std::invalid_argument with the cause, which quotes the text and so may not be UTF-8.
std::vector<Box> parse_boxes(std::string_view text);

}  // namespace dct3d::tracking
