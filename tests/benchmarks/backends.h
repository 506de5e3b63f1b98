// The back ends that this build can run on this CPU.
#pragma once

#include <vector>

#ifdef DCT3D_HAVE_HIGHWAY
#include <hwy/targets.h>
#endif

#include "dct3d/cube.h"

namespace dct3d::measuring {

/// The scalar one comes first.
inline std::vector<Backend> available_backends() {
  std::vector backends = {Backend::kScalar, Backend::kOrc};
  if (CubeTransform(Transform::kDct).backend() == Backend::kHighway) {
    backends.push_back(Backend::kHighway);
  }
  return backends;
}

/// Reaches the plugin through the shared Highway library, if it has yet to choose its kernels.
inline void hide_avx512() {
#ifdef DCT3D_HAVE_HIGHWAY
  hwy::DisableTargets(HWY_AVX2 - 1);  // The better targets have the lower bits.
#endif
}

}  // namespace dct3d::measuring
