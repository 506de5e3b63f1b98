// The properties of dct3denc.
#pragma once

#include <gst/gst.h>

#include <string>

#include "codec/encoder/encoder.h"

namespace dct3d {

struct EncoderStats {
  guint64 frames = 0;
  guint64 key_frames = 0;
  guint64 bytes = 0;
  double quantizer = 0;
  const Kernels* kernels = nullptr;
};

struct EncoderProperties {
  static void install(GObjectClass* klass);
  void set(GObject* object, guint id, const GValue* value, GParamSpec* spec);
  void get(GObject* object, guint id, GValue* value, GParamSpec* spec) const;

  /// Whether the volume is the custom one, and `table_error` stands in its way.
  bool lacks_table() const {
    return codec.volume_kind == VolumeKind::kCustom && !table_error.empty();
  }

  EncoderSettings codec;
  std::string table;
  std::string table_error = "it is not set";
  bool subsample_rgb = false;
  guint threads = 0;
  Backend backend = Backend::kAuto;
  EncoderStats stats;
};

}  // namespace dct3d
