// The Highway back end: kernels fused in registers, compiled for each CPU target.
//
// A vector is one, two or four 128-bit lanes, each holding a row of eight values. Along time the
// lanes are consecutive rows of one block. In space they are the same row of different blocks, so
// that the transposition stays within lanes.
#include <algorithm>

#include "transforms/backends.h"
#include "transforms/butterflies.h"
#include "transforms/highway/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transforms/highway/highway.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dct3d::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

// Orc is faster than emulated vectors.
const KernelSet* target_kernels() { return nullptr; }

#else

// Each of these builds on those before it.
// clang-format off
#include "transforms/highway/vectors-inl.h"
#include "transforms/highway/missing-inl.h"
#include "transforms/highway/passes-inl.h"
#include "transforms/highway/pixels-inl.h"
#include "transforms/highway/survey-inl.h"
#include "transforms/highway/levels-inl.h"
// clang-format on

const KernelSet* target_kernels() {
  static const KernelSet set = for_each_butterfly([]<class B>(B) {
    return Kernels{
        .backend = Backend::kHighway,
        .target = hwy::TargetName(HWY_TARGET),
        .forward_time = forward_time<B>,
        .forward_space = forward_space<B>,
        .inverse_space = inverse_space<B>,
        .inverse_time = inverse_time<B>,
        .forward_across = forward_across<B>,
        .inverse_across = inverse_across<B>,
        .survey = survey,
        .measure = measure,
        .forward_blocks = forward_blocks<B>,
        .forward_pixels = forward_pixels<B>,
        .quantise = quantise,
        .update = update,
        .dequantise = dequantise,
        .accumulate = accumulate,
        .inverse_pixels = inverse_pixels<B>,
    };
  });
  return &set;
}

#endif

}  // namespace dct3d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dct3d {

HWY_EXPORT(target_kernels);

std::vector<const KernelSet*> highway_kernels() {
  return tables_of_targets(HWY_DISPATCH_TABLE(target_kernels), hwy::SupportedAndGeneratedTargets());
}

}  // namespace dct3d
#endif
