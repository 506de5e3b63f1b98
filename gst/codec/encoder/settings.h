// What a user may ask of the encoder.
#pragma once

#include "codec/format/header.h"

namespace dct3d {

/// Any of these may change from one group to the next.
struct EncoderSettings {
  Transform transform = Transform::kIct;
  int quantizer = 24;  ///< 0 to 51.
  VolumeKind volume_kind = VolumeKind::kFlat;
  Volume custom_volume = flat_volume();
  uint64_t bitrate = 0;      ///< Bits per second; zero keeps the quantizer constant.
  size_t key_interval = 64;  ///< Frames, at least one.
  int region_offset = -6;    ///< Added to the quantizer inside regions.
  size_t group_size = kGroupFrames;
  /// Renews the picture band by band in each key interval, in place of key groups.
  bool intra_refresh = false;

  /// An interval that one group spans has no room for bands.
  bool refreshes() const { return intra_refresh && key_interval > group_size; }
};

}  // namespace dct3d
