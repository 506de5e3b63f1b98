// How the eight outputs of a pass are shared between its two Orc programs.
#pragma once

#include <array>

namespace dct3d {

/// The first program writes the first four. Each set of four shares most of its arithmetic.
using OutputOrder = std::array<int, 8>;
inline constexpr OutputOrder kForwardOrder = {0, 2, 4, 6, 1, 3, 5, 7};
inline constexpr OutputOrder kInverseOrder = {0, 3, 4, 7, 1, 2, 5, 6};

}  // namespace dct3d
