// Names of the transforms and back ends.
#include "dct3d/transform.h"

#include <cstddef>

namespace dct3d {

const char* name(Transform transform) {
  static constexpr std::array<const char*, kTransforms.size()> kNames = {
      "sdct", "lodct", "rdct", "mrdct", "bas2008", "bas2009", "bas2013", "iadct", "dct", "ict"};
  return kNames.at(static_cast<size_t>(transform));
}

const char* name(Backend backend) {
  static constexpr std::array kNames = {"auto", "scalar", "orc", "highway"};
  return kNames.at(static_cast<size_t>(backend));
}

}  // namespace dct3d
