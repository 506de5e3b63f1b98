// The paper's model: the 3D-transform appearance memory in a particle search.
#pragma once

#include <memory>

#include "tracking/model.h"

namespace dct3d::tracking {

std::unique_ptr<Model> make_classic_model(const ModelOptions& options, const Picture& picture,
                                          const Box& box);

}  // namespace dct3d::tracking
