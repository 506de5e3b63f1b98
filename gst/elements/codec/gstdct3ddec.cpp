// dct3ddec: decodes a dct3d stream.
//
//   gst-launch-1.0 filesrc location=test.mp4 ! qtdemux ! dct3ddec ! videoconvert ! autovideosink
#include "elements/codec/gstdct3ddec.h"

#include <optional>
#include <string>

#include "codec/decoder/decoder.h"
#include "codec/format/error.h"
#include "elements/caps.h"
#include "elements/codec/allocation.h"
#include "elements/codec/output_format.h"
#include "elements/codec/properties.h"
#include "elements/video_format.h"

using namespace dct3d;

GST_DEBUG_CATEGORY_STATIC(dct3ddec_debug);
#define GST_CAT_DEFAULT dct3ddec_debug

namespace {

enum Property : guint { kPropThreads = 1, kPropBackend };

struct Settings {
  guint threads = 0;
  Backend backend = Backend::kAuto;
};

/// A decoded group, whose pictures wait for their frames' markers.
struct Group {
  GroupHeader header;
  GstVideoInfo info;
  std::array<BufferPtr, kGroupFrames> pictures;
  size_t next_frame;
};

struct State {
  State(Backend backend, guint threads) : decoder(backend, threads) {}

  Decoder decoder;
  std::optional<Group> group;
  GstClockTime last_end = GST_CLOCK_TIME_NONE;

  std::optional<GstVideoInfo> upstream;
  std::optional<VideoFormat> negotiated;  ///< What `output` was chosen for, while that holds.
  GstVideoInfo output{};
  Conversion conversion;
  std::array<BufferPtr, kGroupFrames> spares;  ///< For pictures that need the conversion.

  bool has_decoded = false;
  bool corrupted = false;  ///< From damage until the next sound key group.
  std::string complaint;   ///< The last one, if no group has been decoded since.
};

struct Members {
  Settings settings;           // Under the object lock.
  std::optional<State> state;  // Under the stream lock.
};

GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_CAPS "; " DCT3D_DEMUXER_CAPS));
GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_RAW_CAPS));

}  // namespace

struct _GstDct3dDec {
  GstVideoDecoder parent;
  Members* members;
};

G_DEFINE_TYPE(GstDct3dDec, gst_dct3d_dec, GST_TYPE_VIDEO_DECODER)
GST_ELEMENT_REGISTER_DEFINE(dct3ddec, "dct3ddec", GST_RANK_PRIMARY, GST_TYPE_DCT3D_DEC);

namespace {

Members& members(gpointer element) { return *GST_DCT3D_DEC(element)->members; }
GstVideoDecoderClass* parent_class() { return GST_VIDEO_DECODER_CLASS(gst_dct3d_dec_parent_class); }

gboolean set_format(GstVideoDecoder* element, GstVideoCodecState* input) {
  State& state = *members(element).state;
  state.upstream = input->info;
  state.negotiated.reset();
  return TRUE;
}

/// The base class also calls this with a finished picture in hand, whose layout must not change.
/// So the layout is only chosen in ensure_output(), for the next picture.
gboolean negotiate(GstVideoDecoder* element) {
  members(element).state->negotiated.reset();
  return parent_class()->negotiate(element);
}

/// The group header describes the video, because containers lose or garble parts of that.
GstFlowReturn ensure_output(GstVideoDecoder* element, const VideoFormat& format) {
  State& state = *members(element).state;
  GstPad* pad = GST_VIDEO_DECODER_SRC_PAD(element);
  if (state.negotiated == format && !gst_pad_needs_reconfigure(pad)) {
    return GST_FLOW_OK;
  }
  gst_pad_check_reconfigure(pad);
  state.output = choose_output(format, CapsPtr(gst_pad_peer_query_caps(pad, nullptr)).get());
  GstVideoCodecState reference = {.info = state.output};
  GstVideoCodecState* output = gst_video_decoder_set_output_state(
      element, GST_VIDEO_INFO_FORMAT(&state.output), format.width, format.height, &reference);
  output->info = state.output;
  add_upstream_fields(*state.upstream, output->info);
  output->caps = gst_video_info_to_caps(&output->info);
  // A refused caps event only shows at the next push, when a group has been allocated and decoded.
  const bool accepted = gst_pad_peer_query_accept_caps(pad, output->caps);
  gst_video_codec_state_unref(output);
  if (!accepted || !parent_class()->negotiate(element)) {
    gst_pad_mark_reconfigure(pad);
    return GST_PAD_IS_FLUSHING(pad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }
  state.negotiated = format;
  return GST_FLOW_OK;
}

/// Warns, but not twice in a row of the same. It is an error only past the max-errors property.
GstFlowReturn report_damage(GstVideoDecoder* element, GstVideoCodecFrame* frame,
                            const std::string& what) {
  if (std::exchange(members(element).state->complaint, what) != what) {
    GST_ELEMENT_WARNING(element, STREAM, DECODE, ("Damaged dct3d stream: %s", what.c_str()),
                        ("at %" GST_TIME_FORMAT, GST_TIME_ARGS(frame->pts)));
  }
  GstFlowReturn result = GST_FLOW_OK;
  GST_VIDEO_DECODER_ERROR(element, 1, STREAM, DECODE, ("Damaged dct3d stream: %s", what.c_str()),
                          (nullptr), result);
  return result;
}

/// For damage that later groups inherit.
GstFlowReturn report_corruption(GstVideoDecoder* element, GstVideoCodecFrame* frame,
                                const std::string& what) {
  members(element).state->corrupted = true;
  gboolean request = FALSE;
  GstVideoDecoderRequestSyncPointFlags flags{};
  g_object_get(element, "automatic-request-sync-points", &request,
               "automatic-request-sync-point-flags", &flags, nullptr);
  if (request) {
    gst_video_decoder_request_sync_point(element, frame, flags);
  }
  return report_damage(element, frame, what);
}

BufferPtr acquire_output(GstVideoDecoder* element) {
  const ObjectPtr<GstBufferPool> pool(gst_video_decoder_get_buffer_pool(element));
  return acquire_buffer(pool.get(), members(element).state->output.size);
}

BufferPtr reuse_or_allocate(BufferPtr spare, size_t size) {
  return spare && gst_buffer_get_size(spare.get()) == size ? std::move(spare)
                                                           : allocate_buffer(size);
}

/// Decodes straight into downstream's buffers, unless the pictures will need converting.
DecodeReport decode_pictures(GstVideoDecoder* element, const GroupHeader& header, Bytes payload) {
  State& state = *members(element).state;
  const VideoFormat& format = header.format;
  const bool direct =
      chroma_of(layout_of(GST_VIDEO_INFO_FORMAT(&state.output))) == chroma_of(format.layout);
  Group group = {header, direct ? state.output : info_of(format, format.layout)};

  std::array<std::optional<MappedFrame>, kGroupFrames> mappings;
  std::array<Picture<uint8_t>, kGroupFrames> pictures;
  for (size_t t = 0; t < header.frame_count; t++) {
    BufferPtr spare = std::move(state.spares[t]);
    group.pictures[t] =
        direct ? acquire_output(element) : reuse_or_allocate(std::move(spare), group.info.size);
    mappings[t].emplace(group.info, group.pictures[t].get(), GST_MAP_WRITE);
    pictures[t] = picture_of<uint8_t>(mappings[t]->get());
  }
  const DecodeReport report =
      state.decoder.decode(header, payload, std::span(pictures).first(header.frame_count));
  state.group = std::move(group);
  state.has_decoded = true;
  state.corrupted &= !header.key;
  state.complaint.clear();
  return report;
}

/// Leaves no group if this one cannot be decoded.
GstFlowReturn decode_group(GstVideoDecoder* element, GstVideoCodecFrame* frame, Bytes bytes) {
  State& state = *members(element).state;
  state.group.reset();
  GroupHeader header;
  try {
    header = read_header(bytes);
  } catch (const DamagedStream& error) {
    return report_corruption(element, frame, error.what());
  }
  if (!state.decoder.can_decode(header)) {
    GST_DEBUG_OBJECT(element, "passing over group %u until a key group comes", header.number);
    return GST_FLOW_OK;
  }
  if (const GstFlowReturn result = ensure_output(element, header.format); result != GST_FLOW_OK) {
    return result;
  }

  const DecodeReport report = decode_pictures(element, header, bytes.subspan(*header_size(bytes)));
  if (!report.damaged()) {
    return GST_FLOW_OK;
  }
  const std::string group = "group " + std::to_string(header.number);
  return report_corruption(element, frame,
                           report.concealed_tiles == 0
                               ? "a group before " + group + " is missing"
                               : "concealed " + std::to_string(report.concealed_tiles) + " of " +
                                     std::to_string(report.tiles) + " tiles in " + group);
}

/// Frames are never reordered, so a decoding time will do, and the header knows the duration.
void fill_times(State& state, const GstSegment& segment, const FrameInfo& info,
                GstVideoCodecFrame* frame) {
  if (!GST_CLOCK_TIME_IS_VALID(frame->duration)) {
    frame->duration = info.duration;
  }
  if (!GST_CLOCK_TIME_IS_VALID(frame->pts)) {
    frame->pts = frame->dts;
  }
  if (!GST_CLOCK_TIME_IS_VALID(frame->pts) && segment.rate > 0) {
    frame->pts = GST_CLOCK_TIME_IS_VALID(state.last_end) ? state.last_end : segment.start;
  }
  state.last_end = GST_CLOCK_TIME_IS_VALID(frame->pts) && GST_CLOCK_TIME_IS_VALID(frame->duration)
                       ? frame->pts + frame->duration
                       : frame->pts;
}

GstFlowReturn attach_picture(GstVideoDecoder* element, GstVideoCodecFrame* frame, size_t index) {
  State& state = *members(element).state;
  Group& group = *state.group;
  BufferPtr picture = std::move(group.pictures[index]);
  group.next_frame = index + 1;
  if (const GstFlowReturn result = ensure_output(element, group.header.format);
      result != GST_FLOW_OK) {
    return result;
  }
  if (group.info.finfo != state.output.finfo) {
    BufferPtr converted = acquire_output(element);
    state.conversion.run(group.info, picture.get(), state.output, converted.get());
    if (!picture->pool) {
      state.spares[index] = std::move(picture);
    }
    picture = std::move(converted);
  }
  set_field_flags(picture.get(), group.header.frames[index].flags);
  fill_times(state, element->input_segment, group.header.frames[index], frame);
  if (state.corrupted) {
    GST_VIDEO_CODEC_FRAME_FLAG_SET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
  }
  frame->output_buffer = picture.release();
  return GST_FLOW_OK;
}

/// Gives the frame its picture, if there is one for it.
GstFlowReturn decode_frame(GstVideoDecoder* element, GstVideoCodecFrame* frame) {
  if (!members(element).state->upstream) {
    throw std::invalid_argument(
        "the input has no caps; a file needs dct3dparse or a demuxer first");
  }
  const std::optional<Group>& group = members(element).state->group;
  const MappedBuffer input(frame->input_buffer);
  const Bytes bytes = input.bytes();
  if (bytes.size() > kMarkerSize) {
    const GstFlowReturn result = decode_group(element, frame, bytes);
    return result == GST_FLOW_OK && group ? attach_picture(element, frame, 0) : result;
  }
  const std::optional<FrameMarker> marker = read_marker(bytes);
  if (!marker) {
    return report_damage(element, frame, "a frame marker is unreadable");
  }
  if (!group) {
    return GST_FLOW_OK;
  }
  if (marker->group != static_cast<uint8_t>(group->header.number) ||
      marker->index < group->next_frame || !group->pictures[marker->index]) {
    return report_damage(element, frame, "a frame marker has no picture in the last group");
  }
  return attach_picture(element, frame, marker->index);
}

GstFlowReturn handle_frame(GstVideoDecoder* element, GstVideoCodecFrame* frame) {
  const GstFlowReturn result =
      guarded(element, GST_FLOW_ERROR, [&] { return decode_frame(element, frame); });
  if (result != GST_FLOW_OK) {
    gst_video_decoder_release_frame(element, frame);
    return result;
  }
  return frame->output_buffer ? gst_video_decoder_finish_frame(element, frame)
                              : gst_video_decoder_drop_frame(element, frame);
}

/// Damage is a warning while pictures may still come, and an error if none ever did.
GstFlowReturn finish(GstVideoDecoder* element) {
  const State& state = *members(element).state;
  if (state.has_decoded || state.complaint.empty()) {
    return GST_FLOW_OK;
  }
  GST_ELEMENT_ERROR(element, STREAM, DECODE,
                    ("Nothing in this stream is dct3d video: %s", state.complaint.c_str()),
                    (nullptr));
  return GST_FLOW_ERROR;
}

/// Not at the end, but the base class would call finish() for want of this.
GstFlowReturn drain(GstVideoDecoder*) { return GST_FLOW_OK; }

gboolean decide_allocation(GstVideoDecoder* element, GstQuery* query) {
  fit_for_groups(query);
  if (!parent_class()->decide_allocation(element, query)) {
    return FALSE;
  }
  allow_video_meta(query);
  return TRUE;
}

gboolean sink_event(GstVideoDecoder* element, GstEvent* event) {
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    members(element).state->last_end = GST_CLOCK_TIME_NONE;
  }
  return parent_class()->sink_event(element, event);
}

gboolean transform_meta(GstVideoDecoder* element, GstVideoCodecFrame* frame, GstMeta* meta) {
  return is_capture_time(meta) || parent_class()->transform_meta(element, frame, meta);
}

gboolean flush(GstVideoDecoder* element) {
  State& state = *members(element).state;
  state.group.reset();
  state.decoder.reset();
  return TRUE;
}

gboolean start(GstVideoDecoder* element) {
  return guarded(element, FALSE, [&] {
    Members& self = members(element);
    const ObjectLock lock(element);
    self.state.emplace(self.settings.backend, self.settings.threads);
    return TRUE;
  });
}

gboolean stop(GstVideoDecoder* element) {
  members(element).state.reset();
  return TRUE;
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  Settings& settings = members(object).settings;
  switch (id) {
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
    case kPropThreads:
      return g_value_set_uint(value, settings.threads);
    case kPropBackend:
      return g_value_set_enum(value, static_cast<gint>(settings.backend));
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete GST_DCT3D_DEC(object)->members;
  G_OBJECT_CLASS(parent_class())->finalize(object);
}

}  // namespace

static void gst_dct3d_dec_init(GstDct3dDec* self) {
  self->members = new Members;
  GstVideoDecoder* decoder = GST_VIDEO_DECODER(self);
  gst_video_decoder_set_packetized(decoder, TRUE);
  gst_video_decoder_set_needs_sync_point(decoder, TRUE);
  gst_video_decoder_set_use_default_pad_acceptcaps(decoder, TRUE);
  GST_PAD_SET_ACCEPT_TEMPLATE(GST_VIDEO_DECODER_SINK_PAD(self));
  GST_PAD_SET_ACCEPT_INTERSECT(GST_VIDEO_DECODER_SINK_PAD(self));
}

static void gst_dct3d_dec_class_init(GstDct3dDecClass* klass) {
  GST_DEBUG_CATEGORY_INIT(dct3ddec_debug, "dct3ddec", 0, "dct3d decoder");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  g_object_class_install_property(object_class, kPropThreads, threads_spec());
  g_object_class_install_property(object_class, kPropBackend, backend_spec());

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(element_class, "dct3d decoder", "Codec/Decoder/Video",
                                        "Decodes dct3d video", "The dct3d authors");

  GstVideoDecoderClass* decoder_class = GST_VIDEO_DECODER_CLASS(klass);
  decoder_class->start = start;
  decoder_class->stop = stop;
  decoder_class->set_format = set_format;
  decoder_class->handle_frame = handle_frame;
  decoder_class->finish = finish;
  decoder_class->drain = drain;
  decoder_class->flush = flush;
  decoder_class->sink_event = sink_event;
  decoder_class->transform_meta = transform_meta;
  decoder_class->negotiate = negotiate;
  decoder_class->decide_allocation = decide_allocation;
}
