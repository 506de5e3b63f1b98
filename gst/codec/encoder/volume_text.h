// Reads a quantisation volume as NumPy and spreadsheets write it.
#pragma once

#include <string_view>

#include "codec/format/volume.h"

namespace dct3d {

/// Takes 512 whole numbers, spelled 16, 16.0 or 1.6e+01, between any of text::Scanner's marks.
/// Throws std::invalid_argument with what is wrong.
Volume parse_volume(std::string_view text);

}  // namespace dct3d
