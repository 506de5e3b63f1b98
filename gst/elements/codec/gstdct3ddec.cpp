// dct3ddec: decodes a dct3d stream.
//
//   gst-launch-1.0 filesrc location=test.mp4 ! qtdemux ! dct3ddec ! videoconvert ! autovideosink
#include "elements/codec/gstdct3ddec.h"

#include <optional>
#include <string>

#include "codec/decoder.h"
#include "codec/error.h"
#include "elements/caps.h"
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
};

struct State {
  State(Backend backend, guint threads) : decoder(backend, threads) {}

  Decoder decoder;
  std::optional<VideoFormat> format;
  GstVideoInfo output{};
  Group group{};
  Conversion conversion;
  bool corrupted = false;  ///< From damage until the next sound key group.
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

/// The group header describes the video, because containers lose or garble parts of that.
gboolean negotiate(GstVideoDecoder* element) {
  State& state = *members(element).state;
  if (state.format) {
    const CapsPtr peer_caps(gst_pad_peer_query_caps(GST_VIDEO_DECODER_SRC_PAD(element), nullptr));
    state.output = info_of(*state.format, choose_layout(state.format->layout, peer_caps.get()));
    GstVideoCodecState* output =
        gst_video_decoder_set_output_state(element, GST_VIDEO_INFO_FORMAT(&state.output),
                                           state.output.width, state.output.height, nullptr);
    output->info = state.output;
    gst_video_codec_state_unref(output);
  }
  return parent_class()->negotiate(element);
}

GstFlowReturn ensure_output(GstVideoDecoder* element, const VideoFormat& format) {
  GstPad* pad = GST_VIDEO_DECODER_SRC_PAD(element);
  const bool changed = std::exchange(members(element).state->format, format) != format;
  if ((changed || gst_pad_needs_reconfigure(pad)) && !gst_video_decoder_negotiate(element)) {
    return GST_PAD_IS_FLUSHING(pad) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
  }
  return GST_FLOW_OK;
}

void report_damage(GstVideoDecoder* element, GstVideoCodecFrame* frame, const std::string& what) {
  GST_ELEMENT_WARNING(element, STREAM, DECODE, ("Damaged dct3d stream: %s", what.c_str()),
                      ("at %" GST_TIME_FORMAT, GST_TIME_ARGS(frame->pts)));
  members(element).state->corrupted = true;
  gboolean request = FALSE;
  GstVideoDecoderRequestSyncPointFlags flags{};
  g_object_get(element, "automatic-request-sync-points", &request,
               "automatic-request-sync-point-flags", &flags, nullptr);
  if (request) {
    gst_video_decoder_request_sync_point(element, frame, flags);
  }
}

/// Decodes straight into downstream's buffers, unless the pictures will need converting.
DecodeReport decode_pictures(GstVideoDecoder* element, Bytes payload) {
  State& state = *members(element).state;
  Group& group = state.group;
  const VideoFormat& format = group.header.format;
  const bool direct =
      chroma_of(layout_of(GST_VIDEO_INFO_FORMAT(&state.output))) == chroma_of(format.layout);
  group.info = direct ? state.output : info_of(format, format.layout);

  std::array<std::optional<MappedFrame>, kGroupFrames> mappings;
  std::array<Picture<uint8_t>, kGroupFrames> pictures;
  for (size_t t = 0; t < group.header.frame_count; t++) {
    group.pictures[t].reset(direct ? gst_video_decoder_allocate_output_buffer(element)
                                   : gst_buffer_new_allocate(nullptr, group.info.size, nullptr));
    if (!group.pictures[t]) {
      throw std::runtime_error("cannot allocate a picture");
    }
    mappings[t].emplace(group.info, group.pictures[t].get(), GST_MAP_WRITE);
    pictures[t] = picture_of<uint8_t>(mappings[t]->get());
  }
  return state.decoder.decode(group.header, payload,
                              std::span(pictures).first(group.header.frame_count));
}

/// Leaves the group without pictures if it cannot be decoded.
GstFlowReturn decode_group(GstVideoDecoder* element, GstVideoCodecFrame* frame, Bytes bytes) {
  State& state = *members(element).state;
  state.group.pictures = {};
  try {
    state.group.header = read_header(bytes);
  } catch (const DamagedStream& error) {
    report_damage(element, frame, error.what());
    return GST_FLOW_OK;
  }
  const GroupHeader& header = state.group.header;
  if (!state.decoder.can_decode(header)) {
    GST_DEBUG_OBJECT(element, "passing over group %u until a key group comes", header.number);
    return GST_FLOW_OK;
  }
  if (const GstFlowReturn result = ensure_output(element, header.format); result != GST_FLOW_OK) {
    return result;
  }

  const DecodeReport report = decode_pictures(element, bytes.subspan(*header_size(bytes)));
  state.corrupted &= !header.key;
  if (report.concealed_tiles > 0) {
    report_damage(element, frame,
                  "concealed " + std::to_string(report.concealed_tiles) + " of " +
                      std::to_string(report.tiles) + " tiles in group " +
                      std::to_string(header.number));
  } else if (report.follows_gap) {
    report_damage(element, frame,
                  "a group before group " + std::to_string(header.number) + " is missing");
  }
  return GST_FLOW_OK;
}

/// Gives the frame its picture, if the current group has one for it.
GstFlowReturn attach_picture(GstVideoDecoder* element, GstVideoCodecFrame* frame, size_t index) {
  State& state = *members(element).state;
  Group& group = state.group;
  BufferPtr picture = std::move(group.pictures[index]);
  if (!picture) {
    return GST_FLOW_OK;
  }
  GstFlowReturn result = ensure_output(element, group.header.format);
  if (result == GST_FLOW_OK && group.info.finfo == state.output.finfo) {
    frame->output_buffer = picture.release();
  } else if (result == GST_FLOW_OK) {
    result = gst_video_decoder_allocate_output_frame(element, frame);
    if (result == GST_FLOW_OK) {
      state.conversion.run(group.info, picture.get(), state.output, frame->output_buffer);
    }
  }
  if (result == GST_FLOW_OK) {
    set_field_flags(frame->output_buffer, group.header.frames[index].flags);
    if (state.corrupted) {
      GST_VIDEO_CODEC_FRAME_FLAG_SET(frame, GST_VIDEO_CODEC_FRAME_FLAG_CORRUPTED);
    }
  }
  return result;
}

GstFlowReturn decode_frame(GstVideoDecoder* element, GstVideoCodecFrame* frame) {
  const MappedBuffer input(frame->input_buffer);
  const Bytes bytes = input.bytes();
  if (bytes.size() != kMarkerSize) {
    const GstFlowReturn result = decode_group(element, frame, bytes);
    return result == GST_FLOW_OK ? attach_picture(element, frame, 0) : result;
  }
  const std::optional<FrameMarker> marker = read_marker(bytes);
  if (!marker) {
    GST_ELEMENT_WARNING(element, STREAM, DECODE,
                        ("Damaged dct3d stream: a frame marker is unreadable"), (nullptr));
    return GST_FLOW_OK;
  }
  const bool ours =
      marker->group == static_cast<uint8_t>(members(element).state->group.header.number);
  return ours ? attach_picture(element, frame, marker->index) : GST_FLOW_OK;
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

gboolean decide_allocation(GstVideoDecoder* element, GstQuery* query) {
  drop_capped_pools(query);
  return parent_class()->decide_allocation(element, query);
}

gboolean flush(GstVideoDecoder* element) {
  State& state = *members(element).state;
  state.group.pictures = {};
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
  decoder_class->handle_frame = handle_frame;
  decoder_class->flush = flush;
  decoder_class->negotiate = negotiate;
  decoder_class->decide_allocation = decide_allocation;
}
