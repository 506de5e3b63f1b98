// What each back end offers to the dispatcher.
#pragma once

#include <vector>

#include "transforms/kernels.h"

namespace dct3d {

/// Indexed by Transform.
using KernelSet = std::array<Kernels, kTransforms.size()>;

const KernelSet& scalar_kernels();
const KernelSet& orc_kernels();

/// One set for each target that this CPU runs, the widest first.
std::vector<const KernelSet*> highway_kernels();

/// Added before the final shift, this rounds and restores the centre.
inline constexpr int16_t kOutputBias = (128 << kFractionBits) + (1 << (kFractionBits - 1));

}  // namespace dct3d
