// dct3denc: encodes raw video in groups of eight frames.
//
//   gst-launch-1.0 videotestsrc num-buffers=240 ! dct3denc ! mp4mux ! filesink location=test.mp4
#include "elements/codec/gstdct3denc.h"

#include <deque>
#include <string>

#include "codec/encoder.h"
#include "elements/caps.h"
#include "elements/codec/held_frame.h"
#include "elements/codec/properties.h"
#include "elements/video_format.h"

using namespace dct3d;

GST_DEBUG_CATEGORY_STATIC(dct3denc_debug);
#define GST_CAT_DEFAULT dct3denc_debug

namespace {

enum Property : guint {
  kPropTransform = 1,
  kPropQuantizer,
  kPropQuantVolume,
  kPropQuantTable,
  kPropBitrate,
  kPropKeyIntMax,
  kPropRoiOffset,
  kPropThreads,
  kPropBackend,
  kPropStats,
};

const EncoderSettings kDefaults;

/// What latency and missing durations assume of a variable frame rate.
constexpr GstClockTime kUsualFrameDuration = GST_SECOND / 25;

struct Settings {
  EncoderSettings codec;
  std::string table;
  std::string table_error = "it is not set";
  guint threads = 0;
  Backend backend = Backend::kAuto;
};

struct Stats {
  guint64 frames = 0;
  guint64 key_frames = 0;
  guint64 bytes = 0;
  double quantizer = 0;
  const Kernels* kernels = nullptr;
};

struct State {
  State(Backend backend, guint threads) : encoder(backend, threads) {}

  Encoder encoder;
  GstVideoInfo info{};
  std::deque<HeldFrame> held;
  std::array<BufferPtr, kGroupFrames> spares;
  GstClockTime last_duration = kUsualFrameDuration;
  GstClockTime latency = GST_CLOCK_TIME_NONE;
};

struct Members {
  Settings settings;           // Under the object lock.
  Stats stats;                 // Under the object lock.
  std::optional<State> state;  // Under the stream lock.
};

GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_RAW_CAPS));
GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_CAPS "; " DCT3D_MUXER_CAPS));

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

}  // namespace

struct _GstDct3dEnc {
  GstVideoEncoder parent;
  Members* members;
};

G_DEFINE_TYPE(GstDct3dEnc, gst_dct3d_enc, GST_TYPE_VIDEO_ENCODER)
GST_ELEMENT_REGISTER_DEFINE(dct3denc, "dct3denc", GST_RANK_MARGINAL, GST_TYPE_DCT3D_ENC);

namespace {

Members& members(gpointer element) { return *GST_DCT3D_ENC(element)->members; }
GstVideoEncoderClass* parent_class() { return GST_VIDEO_ENCODER_CLASS(gst_dct3d_enc_parent_class); }

EncoderSettings codec_settings(GstVideoEncoder* element) {
  const ObjectLock lock(element);
  const Settings& settings = members(element).settings;
  if (settings.codec.volume_kind == VolumeKind::kCustom && !settings.table_error.empty()) {
    throw std::invalid_argument("quant-volume=custom cannot use quant-table: " +
                                settings.table_error);
  }
  return settings.codec;
}

GstClockTime frame_duration(const GstVideoInfo& info) {
  return info.fps_n > 0 ? gst_util_uint64_scale_int_ceil(GST_SECOND, info.fps_d, info.fps_n)
                        : kUsualFrameDuration;
}

/// A group's first frame waits for the others, and one more frame's time is left for the work.
void update_latency(GstVideoEncoder* element, State& state, const EncoderSettings& settings) {
  const GstClockTime latency =
      frame_duration(state.info) * std::min(kGroupFrames, settings.key_interval);
  if (std::exchange(state.latency, latency) != latency) {
    gst_video_encoder_set_latency(element, latency, latency);
  }
}

/// mp4mux loses a last frame that has no duration.
void fill_durations(State& state) {
  for (size_t t = 0; t < state.held.size(); t++) {
    GstVideoCodecFrame* frame = state.held[t].frame();
    if (!GST_CLOCK_TIME_IS_VALID(frame->duration)) {
      const GstClockTime next = t + 1 < state.held.size() ? state.held[t + 1].frame()->pts : 0;
      const bool known = GST_CLOCK_TIME_IS_VALID(next) && next > frame->pts;
      frame->duration = known ? next - frame->pts : state.last_duration;
    }
    state.last_duration = frame->duration;
  }
}

void count_group(GstVideoEncoder* element, const Encoder& encoder, size_t size) {
  const GroupHeader& header = encoder.header();
  const double quantizer = 1.0 * header.step_index / kQuarters;
  GST_LOG_OBJECT(element, "group %u: %zu frames, key %d, quantizer %.2f, %zu bytes", header.number,
                 header.frame_count, header.key, quantizer, size);
  const ObjectLock lock(element);
  Stats& stats = members(element).stats;
  stats.frames += header.frame_count;
  stats.key_frames += header.key;
  stats.bytes += size + kMarkerSize * (header.frame_count - 1);
  stats.quantizer = quantizer;
}

/// Codes the frames that are waiting, however few, and pushes one buffer for each.
GstFlowReturn close_group(GstVideoEncoder* element) {
  State& state = *members(element).state;
  if (state.held.empty()) {
    return GST_FLOW_OK;
  }
  fill_durations(state);
  std::deque<HeldFrame> held = std::exchange(state.held, {});
  std::vector<SourceFrame> sources;
  sources.reserve(held.size());
  for (const HeldFrame& frame : held) {
    sources.push_back(frame.source());
  }
  const size_t size = state.encoder.encode(sources, codec_settings(element));
  const GroupHeader& header = state.encoder.header();
  count_group(element, state.encoder, size);

  GstFlowReturn result = GST_FLOW_OK;
  for (size_t t = 0; t < held.size(); t++) {
    CodecFramePtr frame = held[t].release();
    if (t == 0) {
      frame->output_buffer = gst_buffer_new_allocate(nullptr, size, nullptr);
      state.encoder.write(MappedBuffer(frame->output_buffer, GST_MAP_WRITE).bytes().data());
      if (header.key) {
        GST_VIDEO_CODEC_FRAME_SET_SYNC_POINT(frame.get());
      }
    } else {
      frame->output_buffer =
          gst_buffer_new_memdup(write_marker(header.number, t).data(), kMarkerSize);
    }
    frame->dts = frame->pts;
    const GstFlowReturn pushed = gst_video_encoder_finish_frame(element, frame.release());
    result = result == GST_FLOW_OK ? pushed : result;
  }
  return result;
}

GstFlowReturn finish(GstVideoEncoder* element) {
  return guarded(element, GST_FLOW_ERROR, [&] { return close_group(element); });
}

GstFlowReturn handle_frame(GstVideoEncoder* element, GstVideoCodecFrame* input) {
  CodecFramePtr frame(input);
  return guarded(element, GST_FLOW_ERROR, [&] {
    State& state = *members(element).state;
    const EncoderSettings settings = codec_settings(element);
    update_latency(element, state, settings);

    GstFlowReturn result = GST_FLOW_OK;
    if (GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(input)) {
      result = close_group(element);
      state.encoder.request_key();
    } else if (gst_video_encoder_get_max_encode_time(element, input) < 0) {
      return gst_video_encoder_finish_frame(element, frame.release());  // Dropped, for QoS.
    }
    state.held.emplace_back(std::move(frame), state.info, state.spares[state.held.size()]);
    if (state.held.size() >= state.encoder.capacity(settings)) {
      result = close_group(element);
    }
    return result;
  });
}

/// The first of our names for the stream that downstream takes.
CapsPtr output_caps(GstVideoEncoder* element) {
  const CapsPtr ours(gst_static_pad_template_get_caps(&src_template));
  const CapsPtr theirs(gst_pad_peer_query_caps(GST_VIDEO_ENCODER_SRC_PAD(element), nullptr));
  for (guint i = 0; i < gst_caps_get_size(ours.get()); i++) {
    CapsPtr candidate(gst_caps_copy_nth(ours.get(), i));
    if (gst_caps_can_intersect(candidate.get(), theirs.get())) {
      return candidate;
    }
  }
  return CapsPtr(gst_caps_copy_nth(ours.get(), 0));
}

gboolean set_format(GstVideoEncoder* element, GstVideoCodecState* input) {
  return guarded(element, FALSE, [&] {
    State& state = *members(element).state;
    close_group(element);
    state.encoder.set_format(format_of(input->info));
    state.info = input->info;
    state.spares = {};
    state.last_duration = frame_duration(state.info);
    update_latency(element, state, codec_settings(element));
    gst_video_codec_state_unref(
        gst_video_encoder_set_output_state(element, output_caps(element).release(), input));
    return TRUE;
  });
}

gboolean sink_event(GstVideoEncoder* element, GstEvent* event) {
  // The base class would let these overtake the frames that wait, or wait behind them.
  const GstEventType type = GST_EVENT_TYPE(event);
  if (type == GST_EVENT_SEGMENT || type == GST_EVENT_SEGMENT_DONE || type == GST_EVENT_GAP ||
      type == GST_EVENT_STREAM_START) {
    GST_VIDEO_ENCODER_STREAM_LOCK(element);
    finish(element);
    if (type == GST_EVENT_SEGMENT || type == GST_EVENT_STREAM_START) {
      members(element).state->encoder.request_key();
    }
    GST_VIDEO_ENCODER_STREAM_UNLOCK(element);
  }
  return parent_class()->sink_event(element, event);
}

gboolean propose_allocation(GstVideoEncoder* element, GstQuery* query) {
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return parent_class()->propose_allocation(element, query);
}

gboolean flush(GstVideoEncoder* element) {
  State& state = *members(element).state;
  state.held.clear();
  state.encoder.request_key();
  return TRUE;
}

gboolean start(GstVideoEncoder* element) {
  return guarded(element, FALSE, [&] {
    codec_settings(element);  // Reports a bad table before any video flows.
    Members& self = members(element);
    const ObjectLock lock(element);
    self.state.emplace(self.settings.backend, self.settings.threads);
    self.stats = {.kernels = &self.state->encoder.kernels_in_use()};
    return TRUE;
  });
}

gboolean stop(GstVideoEncoder* element) {
  members(element).state.reset();
  return TRUE;
}

void set_table(Settings& settings, const gchar* text) {
  settings.table = text ? text : "";
  try {
    settings.codec.custom_volume = parse_volume(settings.table);
    settings.table_error.clear();
  } catch (const std::invalid_argument& error) {
    settings.table_error = error.what();
  }
}

GstStructure* to_structure(const Stats& stats) {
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

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  Settings& settings = members(object).settings;
  switch (id) {
    case kPropTransform:
      settings.codec.transform = static_cast<Transform>(g_value_get_enum(value));
      break;
    case kPropQuantizer:
      settings.codec.quantizer = static_cast<int>(g_value_get_uint(value));
      break;
    case kPropQuantVolume:
      settings.codec.volume_kind = static_cast<VolumeKind>(g_value_get_enum(value));
      break;
    case kPropQuantTable:
      set_table(settings, g_value_get_string(value));
      break;
    case kPropBitrate:
      settings.codec.bitrate = uint64_t{1000} * g_value_get_uint(value);
      break;
    case kPropKeyIntMax:
      settings.codec.key_interval =
          g_value_get_uint(value) ? g_value_get_uint(value) : kDefaults.key_interval;
      break;
    case kPropRoiOffset:
      settings.codec.region_offset = g_value_get_int(value);
      break;
    case kPropThreads:
      settings.threads = g_value_get_uint(value);
      break;
    case kPropBackend:
      settings.backend = static_cast<Backend>(g_value_get_enum(value));
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  const Settings& settings = members(object).settings;
  switch (id) {
    case kPropTransform:
      return g_value_set_enum(value, static_cast<gint>(settings.codec.transform));
    case kPropQuantizer:
      return g_value_set_uint(value, settings.codec.quantizer);
    case kPropQuantVolume:
      return g_value_set_enum(value, static_cast<gint>(settings.codec.volume_kind));
    case kPropQuantTable:
      return g_value_set_string(value, settings.table.empty() ? nullptr : settings.table.c_str());
    case kPropBitrate:
      return g_value_set_uint(value, settings.codec.bitrate / 1000);
    case kPropKeyIntMax:
      return g_value_set_uint(value, settings.codec.key_interval);
    case kPropRoiOffset:
      return g_value_set_int(value, settings.codec.region_offset);
    case kPropThreads:
      return g_value_set_uint(value, settings.threads);
    case kPropBackend:
      return g_value_set_enum(value, static_cast<gint>(settings.backend));
    case kPropStats:
      return g_value_take_boxed(value, to_structure(members(object).stats));
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void install_properties(GObjectClass* klass) {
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
       g_param_spec_uint(
           "key-int-max", "Key frame interval",
           "Frames from one key frame to the next (0 = the default). At 8 every group "
           "stands alone; below 8 groups are shorter, which lowers the latency",
           0, G_MAXINT, kDefaults.key_interval, kSetAnyTime)},
      {kPropRoiOffset,
       g_param_spec_int(
           "roi-offset", "Region offset",
           "Added to the quantizer inside region-of-interest metas: below 0 is sharper", -51, 51,
           kDefaults.region_offset, kSetAnyTime)},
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

void finalize(GObject* object) {
  delete GST_DCT3D_ENC(object)->members;
  G_OBJECT_CLASS(parent_class())->finalize(object);
}

}  // namespace

static void gst_dct3d_enc_init(GstDct3dEnc* self) {
  self->members = new Members;
  GST_PAD_SET_ACCEPT_TEMPLATE(GST_VIDEO_ENCODER_SINK_PAD(self));
}

static void gst_dct3d_enc_class_init(GstDct3dEncClass* klass) {
  GST_DEBUG_CATEGORY_INIT(dct3denc_debug, "dct3denc", 0, "dct3d encoder");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  install_properties(object_class);

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(element_class, "dct3d encoder", "Codec/Encoder/Video",
                                        "Encodes video with multiplierless 3D DCT approximations",
                                        "The dct3d authors");

  GstVideoEncoderClass* encoder_class = GST_VIDEO_ENCODER_CLASS(klass);
  encoder_class->start = start;
  encoder_class->stop = stop;
  encoder_class->set_format = set_format;
  encoder_class->handle_frame = handle_frame;
  encoder_class->finish = finish;
  encoder_class->flush = flush;
  encoder_class->sink_event = sink_event;
  encoder_class->propose_allocation = propose_allocation;
}
