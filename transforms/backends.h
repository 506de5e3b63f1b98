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

/// Each coefficient's place in the scan, counted from one.
inline constexpr Block kRanks = [] {
  Block ranks{};
  for (int place = 0; place < 64; place++) {
    ranks[kScan[place]] = static_cast<int16_t>(place + 1);
  }
  return ranks;
}();

/// Plain enough for the compiler to vectorise, so the scalar and Orc back ends each compile a copy.
[[maybe_unused]] static void rescale(Block* __restrict blocks, size_t count,
                                     const Factors& factors) {
  for (size_t n = 0; n < count; n++) {
    for (size_t i = 0; i < 64; i++) {
      const auto whole = static_cast<int16_t>(blocks[n][i] * factors.whole[i]);
      blocks[n][i] = static_cast<int16_t>((whole * factors.fraction[i] + (1 << 14)) >> 15);
    }
  }
}

}  // namespace dct3d
