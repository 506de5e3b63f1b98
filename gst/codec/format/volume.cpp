// The built-in quantisation volumes.
#include "codec/format/volume.h"

#include <cmath>
#include <cstddef>

namespace dct3d {

const Volume& flat_volume() {
  static constexpr Volume kVolume = [] {
    Volume weights{};
    weights.fill(kUnitWeight);
    return weights;
  }();
  return kVolume;
}

const Volume& hyperboloid_volume() {
  static const Volume volume = [] {
    Volume weights;
    for (size_t i = 0; i < weights.size(); i++) {
      const size_t product = (i / 64 + 1) * (i / 8 % 8 + 1) * (i % 8 + 1);
      weights[i] = std::lround(kUnitWeight * (4 - 3 * std::exp((1.0 - product) / 32)));
    }
    return weights;
  }();
  return volume;
}

}  // namespace dct3d
