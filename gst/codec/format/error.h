// What the codec throws when it cannot read a stream.
#pragma once

#include <stdexcept>

namespace dct3d {

/// The bytes are not what an encoder wrote. Later groups may be sound.
struct DamagedStream : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The bytes are sound, but ask for a version, a tool or a size that this code does not have.
struct UnsupportedStream : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace dct3d
