// Loads another build of the plugin beside this one, so that the two can take turns in one process.
#pragma once

#include <string>

namespace dct3d::measuring {

/// Makes the codec of the plugin in `folder` available as otherenc and otherdec. Returns a word
/// that changes whenever that plugin does.
std::string load_other_build(const std::string& folder);

}  // namespace dct3d::measuring
