// The properties that the encoder and the decoder have in common.
#pragma once

#include "dct3d/transform.h"
#include "elements/enums.h"

namespace dct3d {

inline constexpr auto kSetWhileStopped =
    static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY);
inline constexpr auto kSetAnyTime = static_cast<GParamFlags>(
    G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING);

inline GParamSpec* threads_spec() {
  return g_param_spec_uint("threads", "Threads",
                           "Number of threads (0 = one for each CPU, up to 16). "
                           "It changes the speed, never the output",
                           0, 256, 0, kSetWhileStopped);
}

inline GParamSpec* backend_spec() {
  return g_param_spec_enum(
      "backend", "Back end",
      "Implementation of the transforms. It changes the speed, never the output",
      GST_TYPE_DCT3D_BACKEND, static_cast<gint>(Backend::kAuto), kSetWhileStopped);
}

}  // namespace dct3d
