// Chooses among the back ends.
#include "transforms/kernels.h"

#include <stdexcept>

#include "transforms/backends.h"

namespace dct3d {
namespace {

const std::vector<const KernelSet*>& wide_sets() {
#ifdef DCT3D_HAVE_HIGHWAY
  static const std::vector<const KernelSet*> sets = highway_kernels();
#else
  static const std::vector<const KernelSet*> sets;
#endif
  return sets;
}

const KernelSet& kernel_set(Backend backend) {
  if (backend == Backend::kScalar) {
    return scalar_kernels();
  }
  if (backend != Backend::kOrc && !wide_sets().empty()) {
    return *wide_sets().front();
  }
  if (backend == Backend::kHighway) {
    throw std::invalid_argument(
        "the highway back end is not available in this build or on this CPU; use auto or orc");
  }
  return orc_kernels();
}

}  // namespace

const Kernels& kernels(Transform transform, Backend backend) {
  return kernel_set(backend).at(static_cast<size_t>(transform));
}

std::vector<const Kernels*> all_kernels(Transform transform) {
  std::vector all = {&kernels(transform, Backend::kScalar), &kernels(transform, Backend::kOrc)};
  for (const KernelSet* set : wide_sets()) {
    all.push_back(&set->at(static_cast<size_t>(transform)));
  }
  return all;
}

}  // namespace dct3d
