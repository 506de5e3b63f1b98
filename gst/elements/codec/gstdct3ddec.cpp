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
#include "elements/codec/decoder_output.h"
#include "elements/codec/presenter.h"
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

/// A decoded group, whose frames wait for their markers.
struct Group {
  GroupHeader header;
  size_t next_frame = 0;
};

GstFlowReturn attach_picture(GstVideoDecoder* element, DecodedFrame& decoded);

struct State {
  State(GstVideoDecoder* element, const Settings& settings)
      : decoder(settings.backend, settings.threads),
        output(element),
        presenter(element, attach_picture) {}

  Decoder decoder;
  std::optional<Group> group;
  GstClockTime last_end = GST_CLOCK_TIME_NONE;

  DecoderOutput output;
  Presenter presenter;

  bool has_decoded = false;
  bool corrupted = false;  ///< From damage or a late start, until every tile has been renewed.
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
  members(element).state->output.set_upstream(input->info);
  return TRUE;
}

/// The base class also calls this with a finished picture in hand, whose layout must not change.
/// So the layout is only chosen for the next picture.
gboolean negotiate(GstVideoDecoder* element) {
  members(element).state->output.reconsider();
  return parent_class()->negotiate(element);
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

/// Negotiating must not overtake the frames that wait. While any do, they see to it themselves.
GstFlowReturn acquire_picture(State& state, const VideoFormat& format, DecodedFrame& decoded) {
  decoded.format = format;
  if (state.presenter.is_idle() ||
      !state.output.try_acquire(format, decoded.picture, decoded.info)) {
    state.presenter.drain();
    return state.output.acquire(format, decoded.picture, decoded.info);
  }
  return GST_FLOW_OK;
}

void render(State& state, size_t index, const DecodedFrame& decoded) {
  const Stamps keeper = state.output.stamps();
  uint64_t stamp = keeper.recall(decoded.picture.get());
  state.presenter.unlocked([&] {
    MappedFrame mapping(decoded.info, decoded.picture.get(), GST_MAP_WRITE);
    Picture<uint8_t> picture = picture_of<uint8_t>(mapping.get());
    picture.stamp = &stamp;
    state.decoder.render(index, picture);
  });
  keeper.record(decoded.picture.get(), stamp);
}

/// Leaves no group if this one cannot be decoded. Its first picture is acquired beforehand, so that
/// no work is spent on a size that downstream refuses.
GstFlowReturn decode_group(GstVideoDecoder* element, DecodedFrame& decoded, Bytes bytes) {
  GstVideoCodecFrame* frame = decoded.frame;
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
  if (const GstFlowReturn result = acquire_picture(state, header.format, decoded);
      result != GST_FLOW_OK) {
    return result;
  }
  const DecodeReport report =
      state.presenter.decode(header.frame_count, header.frames[0].duration,
                             [&] { return state.decoder.decode(header, payload_of(bytes)); });
  state.group = {header};
  state.has_decoded = true;
  state.corrupted = report.inexact_tiles > 0;
  state.complaint.clear();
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

GstFlowReturn attach_picture(GstVideoDecoder* element, DecodedFrame& decoded) {
  const GstFlowReturn result =
      members(element).state->output.adapt(decoded.format, decoded.info, decoded.picture);
  if (result == GST_FLOW_OK) {
    set_field_flags(decoded.picture.get(), decoded.flags);
    decoded.frame->output_buffer = decoded.picture.release();
  }
  return result;
}

void fill_picture(GstVideoDecoder* element, DecodedFrame& decoded, size_t index) {
  State& state = *members(element).state;
  Group& group = *state.group;
  const FrameInfo& info = group.header.frames[index];
  group.next_frame = index + 1;
  render(state, index, decoded);
  decoded.flags = info.flags;
  fill_times(state, element->input_segment, info, decoded.frame);
  if (GST_BUFFER_FLAG_IS_SET(decoded.frame->input_buffer, GST_BUFFER_FLAG_DECODE_ONLY)) {
    GST_VIDEO_CODEC_FRAME_SET_DECODE_ONLY(decoded.frame);
  }
  if (state.corrupted) {
    GST_VIDEO_CODEC_FRAME_FLAG_SET(decoded.frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
  }
}

/// Gives the frame its picture, if there is one for it.
GstFlowReturn decode_frame(GstVideoDecoder* element, DecodedFrame& decoded) {
  if (!members(element).state->output.has_upstream()) {
    throw std::invalid_argument(
        "the input has no caps; a file needs dct3dparse or a demuxer first");
  }
  GstVideoCodecFrame* frame = decoded.frame;
  const std::optional<Group>& group = members(element).state->group;
  const MappedBuffer input(frame->input_buffer);
  const Bytes bytes = input.bytes();
  if (bytes.size() > kMarkerSize) {
    const GstFlowReturn result = decode_group(element, decoded, bytes);
    if (result == GST_FLOW_OK && group) {
      fill_picture(element, decoded, 0);
    }
    return result;
  }
  const std::optional<FrameMarker> marker = read_marker(bytes);
  if (!marker) {
    return report_damage(element, frame, "a frame marker is unreadable");
  }
  if (!group) {
    return GST_FLOW_OK;
  }
  if (marker->group != static_cast<uint8_t>(group->header.number) ||
      marker->index < group->next_frame || marker->index >= group->header.frame_count) {
    return report_damage(element, frame, "a frame marker has no picture in the last group");
  }
  const GstFlowReturn result =
      acquire_picture(*members(element).state, group->header.format, decoded);
  if (result == GST_FLOW_OK) {
    fill_picture(element, decoded, marker->index);
  }
  return result;
}

GstFlowReturn handle_frame(GstVideoDecoder* element, GstVideoCodecFrame* frame) {
  DecodedFrame decoded = {frame};
  const GstFlowReturn result =
      guarded(element, GST_FLOW_ERROR, [&] { return decode_frame(element, decoded); });
  if (result != GST_FLOW_OK) {
    gst_video_decoder_release_frame(element, frame);
    return result;
  }
  return guarded(element, GST_FLOW_ERROR,
                 [&] { return members(element).state->presenter.submit(std::move(decoded)); });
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
  members(element).state->output.edit(query);
  if (!parent_class()->decide_allocation(element, query)) {
    return FALSE;
  }
  allow_video_meta(query);
  return TRUE;
}

gboolean sink_event(GstVideoDecoder* element, GstEvent* event) {
  if (GST_EVENT_IS_SERIALIZED(event)) {
    const StreamLock lock(element->stream_lock);
    State& state = *members(element).state;
    state.presenter.make_way_for(event);
    if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
      state.last_end = GST_CLOCK_TIME_NONE;
    }
  }
  return parent_class()->sink_event(element, event);
}

void drain_presenter(GstVideoDecoder* element) {
  const StreamLock lock(element->stream_lock);
  if (std::optional<State>& state = members(element).state) {
    state->presenter.drain();
  }
}

gboolean sink_query(GstVideoDecoder* element, GstQuery* query) {
  if (GST_QUERY_IS_SERIALIZED(query)) {
    drain_presenter(element);
  }
  return parent_class()->sink_query(element, query);
}

gboolean transform_meta(GstVideoDecoder* element, GstVideoCodecFrame* frame, GstMeta* meta) {
  return is_capture_time(meta) || parent_class()->transform_meta(element, frame, meta);
}

gboolean flush(GstVideoDecoder* element) {
  State& state = *members(element).state;
  state.group.reset();
  state.decoder.reset();
  state.output.forget_stamps();
  return TRUE;
}

gboolean start(GstVideoDecoder* element) {
  return guarded(element, FALSE, [&] {
    Members& self = members(element);
    const ObjectLock lock(element);
    self.state.emplace(element, self.settings);
    return TRUE;
  });
}

gboolean stop(GstVideoDecoder* element) {
  drain_presenter(element);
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
  decoder_class->sink_query = sink_query;
  decoder_class->transform_meta = transform_meta;
  decoder_class->negotiate = negotiate;
  decoder_class->decide_allocation = decide_allocation;
}
