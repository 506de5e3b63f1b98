// The default model: correlation filters and colour, checked by the appearance memory.
#pragma once

#include <memory>

#include "tracking/model.h"

namespace dct3d::tracking {

std::unique_ptr<Model> make_robust_model(const ModelOptions& options, const Picture& picture,
                                         const Box& box);

}  // namespace dct3d::tracking
