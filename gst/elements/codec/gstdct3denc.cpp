// dct3denc: encodes raw video in groups of up to eight frames.
//
//   gst-launch-1.0 videotestsrc num-buffers=240 ! dct3denc ! mp4mux ! filesink location=test.mp4
#include "elements/codec/gstdct3denc.h"

#include <deque>
#include <string>

#include "codec/encoder/encoder.h"
#include "elements/caps.h"
#include "elements/codec/alarm.h"
#include "elements/codec/allocation.h"
#include "elements/codec/encoder_properties.h"
#include "elements/codec/held_frame.h"
#include "elements/refusal.h"
#include "elements/video_format.h"

using namespace dct3d;

GST_DEBUG_CATEGORY_STATIC(dct3denc_debug);
#define GST_CAT_DEFAULT dct3denc_debug

namespace {

/// What latency and missing durations assume of a variable frame rate.
constexpr GstClockTime kUsualFrameDuration = GST_SECOND / 25;

/// A pause this long in the first group means that upstream is waiting for the preroll.
constexpr GstClockTime kPrerollPatience = GST_SECOND;

void on_alarm(GstElement* element);

struct State {
  State(GstElement* element, const EncoderProperties& properties)
      : encoder(properties.backend, properties.threads),
        subsample_rgb(properties.subsample_rgb),
        refusal(element),
        alarm(element, on_alarm) {}

  Encoder encoder;
  bool subsample_rgb;
  EncoderSettings settings;
  bool lacks_table = false;
  Handle<GstVideoCodecState, gst_video_codec_state_unref> input;

  std::deque<HeldFrame> held;
  std::array<BufferPtr, kGroupFrames> spares;
  GstClockTime last_duration = kUsualFrameDuration;
  GstClockTime last_end = GST_CLOCK_TIME_NONE;
  bool events_pending = true;  ///< The base class has yet to send new caps or a new segment.

  GstClockTime latency = GST_CLOCK_TIME_NONE;
  bool live = false;
  bool prerolling = true;  ///< Nothing has left since the start or a flush.
  Refusal refusal;
  Alarm alarm;
};

struct Members {
  EncoderProperties properties;  // Under the object lock.
  std::optional<State> state;    // Under the stream lock.
};

GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_RAW_CAPS));
GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_CAPS "; " DCT3D_MUXER_CAPS));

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

std::string table_complaint(const EncoderProperties& properties) {
  return "quant-volume=custom cannot use quant-table: " + properties.table_error;
}

/// A bad table does not end a recording, which goes on with the volume that it has.
void update_settings(GstVideoEncoder* element, State& state) {
  std::string complaint;
  {
    const ObjectLock lock(element);
    const EncoderProperties& properties = members(element).properties;
    const VolumeKind last_kind = std::exchange(state.settings, properties.codec).volume_kind;
    if (properties.lacks_table()) {
      state.settings.volume_kind = last_kind;
      complaint = state.lacks_table ? "" : table_complaint(properties);
    }
    state.lacks_table = properties.lacks_table();
  }
  if (!complaint.empty()) {
    GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS, ("%s", complaint.c_str()), (nullptr));
  }
}

GstClockTime frame_duration(const GstVideoInfo& info) {
  return info.fps_n > 0 ? gst_util_uint64_scale_int_ceil(GST_SECOND, info.fps_d, info.fps_n)
                        : kUsualFrameDuration;
}

/// A group's first frame waits for the others, and one more frame's time is left for the work. A
/// lone frame leaves in the call that brings it.
void update_latency(GstVideoEncoder* element, State& state) {
  const size_t frames = std::min(state.settings.group_size, state.settings.key_interval);
  const GstClockTime latency = frames > 1 ? frames * frame_duration(state.input->info) : 0;
  if (std::exchange(state.latency, latency) != latency) {
    gst_video_encoder_set_latency(element, latency, latency);
  }
}

/// Ends a group whose other frames do not come. A live source may slow down or stop, and the
/// latency still has to hold. A tee stops when another branch has prerolled and filled its queue.
void set_alarm(GstVideoEncoder* element, State& state) {
  if (state.live && state.held.size() == 1) {
    if (const ObjectPtr<GstClock> clock{gst_element_get_clock(GST_ELEMENT(element))}) {
      state.alarm.set(clock.get(), state.latency - frame_duration(state.input->info) / 2);
    }
  } else if (!state.live && state.prerolling) {
    state.alarm.set(ObjectPtr<GstClock>(gst_system_clock_obtain()).get(), kPrerollPatience);
  }
}

/// mp4mux refuses a frame that has no timestamp, and loses a last frame that has no duration.
void fill_times(State& state, const GstSegment& segment) {
  for (size_t t = 0; t < state.held.size(); t++) {
    GstVideoCodecFrame* frame = state.held[t].frame();
    if (!GST_CLOCK_TIME_IS_VALID(frame->pts)) {
      frame->pts = GST_CLOCK_TIME_IS_VALID(state.last_end) ? state.last_end : segment.start;
    }
    if (!GST_CLOCK_TIME_IS_VALID(frame->duration)) {
      const GstClockTime next = t + 1 < state.held.size() ? state.held[t + 1].frame()->pts : 0;
      const bool known = GST_CLOCK_TIME_IS_VALID(next) && next > frame->pts;
      frame->duration = known ? next - frame->pts : state.last_duration;
    }
    state.last_duration = frame->duration;
    state.last_end = frame->pts + frame->duration;
  }
}

void count_group(GstVideoEncoder* element, const Encoder& encoder, size_t size) {
  const GroupHeader& header = encoder.header();
  const double quantizer = 1.0 * header.step_index / kQuarters;
  GST_LOG_OBJECT(element, "group %u: %zu frames, key %d, quantizer %.2f, %zu bytes", header.number,
                 header.frame_count, header.key, quantizer, size);
  const ObjectLock lock(element);
  EncoderStats& stats = members(element).properties.stats;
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
  state.alarm.cancel();
  state.prerolling = state.events_pending = false;
  fill_times(state, element->input_segment);
  std::deque<HeldFrame> held = std::exchange(state.held, {});
  std::vector<SourceFrame> sources;
  sources.reserve(held.size());
  for (const HeldFrame& frame : held) {
    sources.push_back(frame.source(element->input_segment));
  }
  const size_t size = state.encoder.encode(sources, state.settings);
  const GroupHeader& header = state.encoder.header();
  count_group(element, state.encoder, size);

  GstFlowReturn result = GST_FLOW_OK;
  for (size_t t = 0; t < held.size(); t++) {
    CodecFramePtr frame = held[t].release();
    if (t == 0) {
      frame->output_buffer = allocate_buffer(size).release();
      state.encoder.write(MappedBuffer(frame->output_buffer, GST_MAP_WRITE).bytes().data());
      if (header.starts_round()) {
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

/// Closes the group where there is no frame whose result could tell upstream of a refusal.
void drain(GstVideoEncoder* element) {
  const StreamLock lock(element->stream_lock);
  members(element).state->refusal.keep(
      guarded(element, GST_FLOW_ERROR, [&] { return close_group(element); }));
}

void on_alarm(GstElement* element) {
  GstPad* pad = GST_VIDEO_ENCODER_SINK_PAD(element);
  const StreamLock lock(*GST_PAD_GET_STREAM_LOCK(pad));
  // An active pad implies a state, and is not deactivated without this lock.
  if (gst_pad_is_active(pad) && members(element).state->alarm.answer()) {
    GST_DEBUG_OBJECT(element, "no longer waiting for the rest of the group");
    drain(GST_VIDEO_ENCODER(element));
  }
}

GstFlowReturn add_frame(GstVideoEncoder* element, CodecFramePtr frame) {
  State& state = *members(element).state;
  update_settings(element, state);
  update_latency(element, state);

  if (GST_VIDEO_CODEC_FRAME_IS_FORCE_KEYFRAME(frame.get())) {
    state.refusal.keep(close_group(element));
    state.encoder.request_key();
  } else if (gst_video_encoder_get_max_encode_time(element, frame.get()) < 0) {
    return gst_video_encoder_finish_frame(element, frame.release());  // Dropped, for QoS.
  }
  const bool last = state.held.size() + 1 >= state.encoder.capacity(state.settings);
  state.held.emplace_back(std::move(frame), state.input->info,
                          last ? nullptr : &state.spares[state.held.size()]);
  if (last) {
    return close_group(element);
  }
  set_alarm(element, state);
  return GST_FLOW_OK;
}

GstFlowReturn handle_frame(GstVideoEncoder* element, GstVideoCodecFrame* frame) {
  return members(element).state->refusal.answer(
      guarded(element, GST_FLOW_ERROR, [&] { return add_frame(element, CodecFramePtr(frame)); }));
}

void set_output_state(GstVideoEncoder* element) {
  CapsPtr caps = choose_name(GST_VIDEO_ENCODER_SRC_PAD(element));
  const State& state = *members(element).state;
  GstVideoCodecState* output =
      gst_video_encoder_set_output_state(element, caps.release(), state.input.get());
  if (state.input && GST_VIDEO_INFO_IS_RGB(&state.input->info)) {
    describe(state.encoder.header().format, output->info);  // What is coded is Y'CbCr.
  }
  // Decoders say "mono" at one time and nothing at another, which mp4mux would refuse as a change.
  if (GST_VIDEO_INFO_MULTIVIEW_MODE(&output->info) == GST_VIDEO_MULTIVIEW_MODE_MONO) {
    GST_VIDEO_INFO_MULTIVIEW_MODE(&output->info) = GST_VIDEO_MULTIVIEW_MODE_NONE;
  }
  gst_video_codec_state_unref(output);
}

/// A muxer that is linked later may know the stream by another name.
gboolean negotiate(GstVideoEncoder* element) {
  set_output_state(element);
  return parent_class()->negotiate(element);
}

bool is_upstream_live(GstVideoEncoder* element) {
  const QueryPtr query(gst_query_new_latency());
  gboolean live = FALSE;
  if (gst_pad_peer_query(GST_VIDEO_ENCODER_SINK_PAD(element), query.get())) {
    gst_query_parse_latency(query.get(), &live, nullptr, nullptr);
  }
  return live;
}

gboolean set_format(GstVideoEncoder* element, GstVideoCodecState* input) {
  return guarded(element, FALSE, [&] {
    State& state = *members(element).state;
    state.refusal.keep(close_group(element));
    restore_matrix(input->caps, input->info);
    state.encoder.set_format(format_of(input->info, state.subsample_rgb));
    state.input.reset(gst_video_codec_state_ref(input));
    state.events_pending = true;
    state.spares = {};
    state.last_duration = frame_duration(input->info);
    state.live = is_upstream_live(element);
    update_settings(element, state);
    update_latency(element, state);
    set_output_state(element);
    return TRUE;
  });
}

/// The base class keeps every event for the next frame, which after these may never come. Sinks
/// preroll on a gap, and muxers wait for one.
gboolean push_without_frame(GstVideoEncoder* element, GstEvent* event) {
  State& state = *members(element).state;
  GstPad* pad = GST_VIDEO_ENCODER_SRC_PAD(element);
  if (state.events_pending) {
    EventPtr segment(
        gst_pad_get_sticky_event(GST_VIDEO_ENCODER_SINK_PAD(element), GST_EVENT_SEGMENT, 0));
    if (!state.input || !segment || !gst_video_encoder_negotiate(element)) {
      return parent_class()->sink_event(element, event);
    }
    gst_pad_push_event(pad, segment.release());
    state.events_pending = false;
  }
  return gst_pad_push_event(pad, event);
}

gboolean sink_event(GstVideoEncoder* element, GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_STREAM_START:
    case GST_EVENT_SEGMENT: {
      drain(element);
      State& state = *members(element).state;
      state.refusal.resume();
      state.encoder.request_key();
      state.last_end = GST_CLOCK_TIME_NONE;
      state.events_pending = true;
      break;
    }
    case GST_EVENT_EOS:
      drain(element);
      members(element).state->refusal.end();
      break;
    case GST_EVENT_GAP:
    case GST_EVENT_SEGMENT_DONE:
      drain(element);
      return push_without_frame(element, event);
    default:
      break;
  }
  return parent_class()->sink_event(element, event);
}

gboolean sink_query(GstVideoEncoder* element, GstQuery* query) {
  if (GST_QUERY_TYPE(query) == GST_QUERY_DRAIN) {
    drain(element);
  }
  return parent_class()->sink_query(element, query);
}

gboolean transform_meta(GstVideoEncoder* element, GstVideoCodecFrame* frame, GstMeta* meta) {
  return is_capture_time(meta) || parent_class()->transform_meta(element, frame, meta);
}

gboolean flush(GstVideoEncoder* element) {
  State& state = *members(element).state;
  state.held.clear();
  state.alarm.cancel();
  state.refusal.resume();
  state.prerolling = true;
  state.encoder.request_key();
  return TRUE;
}

gboolean start(GstVideoEncoder* element) {
  return guarded(element, FALSE, [&] {
    auto& [properties, state] = members(element);
    const ObjectLock lock(element);
    if (properties.lacks_table()) {
      throw std::invalid_argument(table_complaint(properties));
    }
    state.emplace(GST_ELEMENT(element), properties);
    state->settings = properties.codec;
    properties.stats = {.kernels = &state->encoder.kernels_in_use()};
    return TRUE;
  });
}

gboolean stop(GstVideoEncoder* element) {
  members(element).state.reset();
  return TRUE;
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  members(object).properties.set(object, id, value, spec);
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  members(object).properties.get(object, id, value, spec);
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
  EncoderProperties::install(object_class);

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
  encoder_class->flush = flush;
  encoder_class->sink_event = sink_event;
  encoder_class->sink_query = sink_query;
  encoder_class->negotiate = negotiate;
  encoder_class->transform_meta = transform_meta;
}
