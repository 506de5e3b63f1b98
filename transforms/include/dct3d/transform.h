// The transforms of libdct3d, and the back ends that compute them.
#pragma once

#include <array>
#include <cstdint>

#define DCT3D_API __attribute__((visibility("default")))

namespace dct3d {

/// The 8-point transforms: nine multiplierless approximations, and the exact DCT.
/// Streams store these numbers, so new transforms go at the end.
enum class Transform : uint8_t {
  kSdct,
  kLodct,
  kRdct,
  kMrdct,
  kBas2008,
  kBas2009,
  kBas2013,
  kIadct,
  kDct,
  kIct,
};

inline constexpr std::array kTransforms = {
    Transform::kSdct,    Transform::kLodct,   Transform::kRdct,    Transform::kMrdct,
    Transform::kBas2008, Transform::kBas2009, Transform::kBas2013, Transform::kIadct,
    Transform::kDct,     Transform::kIct,
};

/// Implementations of the 8x8x8 transforms. All give the same bits.
enum class Backend : uint8_t {
  kAuto,  ///< The fastest one in this build.
  kScalar,
  kOrc,
  kHighway,  ///< Optional at build time.
};

/// The lower-case name, such as "lodct" or "orc".
DCT3D_API const char* name(Transform transform);
DCT3D_API const char* name(Backend backend);

}  // namespace dct3d
