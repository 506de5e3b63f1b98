// The packing kernels in Highway's vectors, compiled for each CPU target.
//
// Each is a step, which moves one vector of samples, and a loop that covers an extent with steps.
#include "transforms/packing.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transforms/highway/packing.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "transforms/highway/targets.h"

HWY_BEFORE_NAMESPACE();
namespace dct3d::packing::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

const PackingKernels* target_packing() { return nullptr; }

#else

namespace hn = hwy::HWY_NAMESPACE;

using Source = Lines<const uint8_t>;
using Destination = Lines<uint8_t>;

constexpr int kWidest = hn::MaxLanes(hn::ScalableTag<uint8_t>());
constexpr int kNarrowest = 16;

/// Runs the step at each column and line, with the widest vectors that fit. The last column may
/// overlap the one before. Returns false, having done nothing, if none fits.
template <int kLanes = kWidest, class Step>
HWY_INLINE bool cover(Extent extent, const Step& step) {
  if (extent.width < kLanes) {
    if constexpr (kLanes > kNarrowest) {
      return cover<kLanes / 2>(extent, step);
    }
    return false;
  }
  const ptrdiff_t last = extent.width - kLanes;
  for (ptrdiff_t x = 0;; x = std::min(x + kLanes, last)) {
    for (ptrdiff_t y = 0; y < extent.height; y++) {
      step(hn::CappedTag<uint8_t, kLanes>(), x, y);
    }
    if (x == last) {
      return true;
    }
  }
}

/// The arguments of a kernel, as copies that no store can alias.
template <class Packed, class Planar>
struct Operands {
  Lines<Packed> packed;
  Planes<Planar> planes;
  const ColourMatrix& matrix;

  HWY_INLINE Planar* plane(size_t i, ptrdiff_t x, ptrdiff_t y) const {
    return planes[i] + y * kPlaneStride + x;
  }
};
using Unpacking = Operands<const uint8_t, uint8_t>;
using Packing = Operands<uint8_t, const uint8_t>;

// Each of these builds on what is above.
// clang-format off
#include "transforms/highway/interleaving-inl.h"
#include "transforms/highway/colours-inl.h"
// clang-format on

/// A step may count in other units than its kernel, and says so in `steps_for`. What is too narrow
/// for vectors goes to its `plain` kernel.
template <class Step, class Packed, class Planar>
void run(Lines<Packed> packed, Extent extent, const Planes<Planar>& planes,
         const ColourMatrix& shared) {
  const ColourMatrix matrix = shared;
  Extent steps = extent;
  if constexpr (requires { Step::steps_for(extent); }) {
    steps = Step::steps_for(extent);
  }
  if (!cover(steps, Step{{packed, planes, matrix}})) {
    Step::plain()(packed, extent, planes, shared);
  }
}

template <int kLuma>
constexpr Packed422Kernels kPacked422 = {run<Unpack422<kLuma> >, run<Luma422<kLuma> >,
                                         run<Chroma422<kLuma> >, run<Pack422<kLuma> >};

template <RgbPixel kPixel>
constexpr RgbKernels kRgb = {run<UnpackRgb<kPixel, 3> >, run<UnpackRgb<kPixel, 1> >,
                             run<Chroma420<kPixel> >, run<PackRgb<kPixel, false> >,
                             run<PackRgb<kPixel, true> >};

const PackingKernels* target_packing() {
  static constexpr PackingKernels kKernels = {
      .equal = equal,
      .line_up = line_up,
      .unpack_plane = run<UnpackPlane>,
      .pack_plane = run<PackPlane>,
      .unpack_pairs = run<UnpackPairs>,
      .pack_pairs = run<PackPairs>,
      .packed_422 = {kPacked422<0>, kPacked422<1>},
      .rgb = {kRgb<RgbPixel::kThreeBytes>, kRgb<RgbPixel::kFourthLast>,
              kRgb<RgbPixel::kFourthFirst>},
  };
  return &kKernels;
}

#endif

}  // namespace dct3d::packing::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dct3d::packing {

HWY_EXPORT(target_packing);

std::vector<const PackingKernels*> highway_kernels() {
  return tables_of_targets(HWY_DISPATCH_TABLE(target_packing), hwy::SupportedAndGeneratedTargets());
}

}  // namespace dct3d::packing
#endif
