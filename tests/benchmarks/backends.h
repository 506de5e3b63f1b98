// The back ends that this build can run on this CPU.
#pragma once

#include <vector>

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

}  // namespace dct3d::measuring
