// Declares, stores and reports the properties of dct3denc.
#include "elements/codec/encoder_properties.h"

#include "codec/encoder/volume_text.h"
#include "elements/codec/properties.h"

namespace dct3d {
namespace {

enum Property : guint {
  kPropTransform = 1,
  kPropQuantizer,
  kPropQuantVolume,
  kPropQuantTable,
  kPropBitrate,
  kPropKeyIntMax,
  kPropGroupSize,
  kPropIntraRefresh,
  kPropRoiOffset,
  kPropSubsampleRgb,
  kPropThreads,
  kPropBackend,
  kPropStats,
};

const EncoderSettings kDefaults;

GType quant_volume_type() {
  static const GEnumValue values[] = {
      {static_cast<gint>(VolumeKind::kFlat), "One step for all coefficients", "flat"},
      {static_cast<gint>(VolumeKind::kHyperboloid), "Coarser at high frequencies", "hyperboloid"},
      {static_cast<gint>(VolumeKind::kCustom), "The weights in quant-table", "custom"},
      {},
  };
  static const GType type = g_enum_register_static("GstDct3dQuantVolume", values);
  return type;
}

void set_table(EncoderProperties& properties, const gchar* text) {
  properties.table = text ? text : "";
  try {
    properties.codec.custom_volume = parse_volume(properties.table);
    properties.table_error.clear();
  } catch (const std::invalid_argument& error) {
    properties.table_error = error.what();
  }
}

GstStructure* to_structure(const EncoderStats& stats) {
  return gst_structure_new("application/x-dct3denc-stats",                 //
                           "frames", G_TYPE_UINT64, stats.frames,          //
                           "key-frames", G_TYPE_UINT64, stats.key_frames,  //
                           "bytes", G_TYPE_UINT64, stats.bytes,            //
                           "quantizer", G_TYPE_DOUBLE, stats.quantizer,    //
                           "backend", G_TYPE_STRING,
                           stats.kernels ? name(stats.kernels->backend) : "", "target",
                           G_TYPE_STRING, stats.kernels ? stats.kernels->target : "",  //
                           nullptr);
}

}  // namespace

void EncoderProperties::set(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  switch (id) {
    case kPropTransform:
      codec.transform = static_cast<Transform>(g_value_get_enum(value));
      break;
    case kPropQuantizer:
      codec.quantizer = static_cast<int>(g_value_get_uint(value));
      break;
    case kPropQuantVolume:
      codec.volume_kind = static_cast<VolumeKind>(g_value_get_enum(value));
      break;
    case kPropQuantTable:
      set_table(*this, g_value_get_string(value));
      break;
    case kPropBitrate:
      codec.bitrate = uint64_t{1000} * g_value_get_uint(value);
      break;
    case kPropKeyIntMax:
      codec.key_interval =
          g_value_get_uint(value) ? g_value_get_uint(value) : kDefaults.key_interval;
      break;
    case kPropGroupSize:
      codec.group_size = g_value_get_uint(value);
      break;
    case kPropIntraRefresh:
      codec.intra_refresh = g_value_get_boolean(value);
      break;
    case kPropRoiOffset:
      codec.region_offset = g_value_get_int(value);
      break;
    case kPropSubsampleRgb:
      subsample_rgb = g_value_get_boolean(value);
      break;
    case kPropThreads:
      threads = g_value_get_uint(value);
      break;
    case kPropBackend:
      backend = static_cast<Backend>(g_value_get_enum(value));
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void EncoderProperties::get(GObject* object, guint id, GValue* value, GParamSpec* spec) const {
  switch (id) {
    case kPropTransform:
      return g_value_set_enum(value, static_cast<gint>(codec.transform));
    case kPropQuantizer:
      return g_value_set_uint(value, codec.quantizer);
    case kPropQuantVolume:
      return g_value_set_enum(value, static_cast<gint>(codec.volume_kind));
    case kPropQuantTable:
      return g_value_set_string(value, table.empty() ? nullptr : table.c_str());
    case kPropBitrate:
      return g_value_set_uint(value, codec.bitrate / 1000);
    case kPropKeyIntMax:
      return g_value_set_uint(value, codec.key_interval);
    case kPropGroupSize:
      return g_value_set_uint(value, codec.group_size);
    case kPropIntraRefresh:
      return g_value_set_boolean(value, codec.intra_refresh);
    case kPropRoiOffset:
      return g_value_set_int(value, codec.region_offset);
    case kPropSubsampleRgb:
      return g_value_set_boolean(value, subsample_rgb);
    case kPropThreads:
      return g_value_set_uint(value, threads);
    case kPropBackend:
      return g_value_set_enum(value, static_cast<gint>(backend));
    case kPropStats:
      return g_value_take_boxed(value, to_structure(stats));
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void EncoderProperties::install(GObjectClass* klass) {
  const std::pair<Property, GParamSpec*> specs[] = {
      {kPropTransform,
       g_param_spec_enum("transform", "Transform",
                         "The 8-point transform on all three axes. A change starts a key frame",
                         GST_TYPE_DCT3D_TRANSFORM, static_cast<gint>(kDefaults.transform),
                         kSetAnyTime)},
      {kPropQuantizer,
       g_param_spec_uint("quantizer", "Quantizer",
                         "Coarseness on H.264's scale: 6 more double the step, and roughly halve "
                         "the size. Used while bitrate is 0",
                         0, 51, kDefaults.quantizer, kSetAnyTime)},
      {kPropQuantVolume,
       g_param_spec_enum("quant-volume", "Quantisation volume",
                         "How the step varies over a cube's frequencies. Flat gives the best PSNR",
                         quant_volume_type(), static_cast<gint>(kDefaults.volume_kind),
                         kSetAnyTime)},
      {kPropQuantTable,
       g_param_spec_string("quant-table", "Quantisation table",
                           "For quant-volume=custom: 512 weights on the step, in sixteenths (1 to "
                           "255), separated by commas or spaces. Horizontal frequency varies "
                           "fastest, then vertical, then temporal",
                           nullptr, kSetAnyTime)},
      {kPropBitrate,
       g_param_spec_uint(
           "bitrate", "Bit rate",
           "Average to hold by varying the quantizer, in kbit/s (0 = constant quantizer)", 0,
           G_MAXINT, 0, kSetAnyTime)},
      {kPropKeyIntMax,
       g_param_spec_uint("key-int-max", "Key frame interval",
                         "Frames from one key frame to the next, or in a round of intra-refresh (0 "
                         "= the default). No group reaches past that",
                         0, G_MAXINT, kDefaults.key_interval, kSetAnyTime)},
      {kPropGroupSize,
       g_param_spec_uint("group-size", "Group size",
                         "Frames that are coded together. The first waits for the last, so at 1 "
                         "there is no delay, and at 8 the stream is smallest",
                         1, kGroupFrames, kDefaults.group_size, kSetAnyTime)},
      {kPropIntraRefresh,
       g_param_spec_boolean("intra-refresh", "Intra refresh",
                            "Renew the picture band by band once in key-int-max frames, in place "
                            "of key frames. No effect unless key-int-max exceeds group-size",
                            kDefaults.intra_refresh, kSetAnyTime)},
      {kPropRoiOffset,
       g_param_spec_int(
           "roi-offset", "Region offset",
           "Added to the quantizer inside region-of-interest metas: below 0 is sharper", -51, 51,
           kDefaults.region_offset, kSetAnyTime)},
      {kPropSubsampleRgb,
       g_param_spec_boolean("subsample-rgb", "Subsample RGB",
                            "Code progressive RGB as 4:2:0, not 4:4:4: smaller and faster, but "
                            "coloured text blurs",
                            FALSE, kSetWhileStopped)},
      {kPropThreads, threads_spec()},
      {kPropBackend, backend_spec()},
      {kPropStats, g_param_spec_boxed(
                       "stats", "Statistics",
                       "Since the start: frames, key-frames and bytes, the last group's quantizer, "
                       "and the backend and instruction-set target in use",
                       GST_TYPE_STRUCTURE,
                       static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS))},
  };
  for (const auto& [id, spec] : specs) {
    g_object_class_install_property(klass, id, spec);
  }
}

}  // namespace dct3d
