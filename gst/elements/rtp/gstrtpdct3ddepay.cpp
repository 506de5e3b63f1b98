// rtpdct3ddepay: takes a dct3d stream out of RTP packets.
//
//   gst-launch-1.0 udpsrc address=127.0.0.1 caps=application/x-rtp,clock-rate=90000
//       ! rtpjitterbuffer ! rtpdct3ddepay ! dct3ddec ! videoconvert ! autovideosink
#include "elements/rtp/gstrtpdct3ddepay.h"

#include <optional>

#include "codec/format/error.h"
#include "elements/caps.h"
#include "elements/codec/properties.h"
#include "elements/handles.h"
#include "elements/refusal.h"
#include "elements/rtp/playout.h"

using namespace dct3d;
using namespace dct3d::rtp;

GST_DEBUG_CATEGORY_STATIC(rtpdct3ddepay_debug);
#define GST_CAT_DEFAULT rtpdct3ddepay_debug

namespace {

enum Property : guint { kPropRequestKeyframe = 1, kPropWaitForKeyframe };

/// Less than this between two groups is the jitter buffer's correction for clock skew.
constexpr GstClockTime kLeastGap = 10 * GST_MSECOND;

struct Settings {
  bool request_keyframe = false;
  bool wait_for_keyframe = false;
};

struct State {
  explicit State(gpointer element) : refusal(element) {}

  Refusal refusal;
  Reassembler reassembler;
  KeyGate gate;
  FrameTimer timer;
  std::optional<VideoFormat> format;
  const ReceivedGroup* leaving = nullptr;       ///< While its frames are pushed.
  GstClockTime position = GST_CLOCK_TIME_NONE;  ///< Where the last frame or gap ended.
  bool discont = true;
  bool warned = false;  ///< Since the last group, so that a foreign stream cannot flood the bus.
};

struct Members {
  Settings settings;  // Under the object lock.
  State state;        // Under the stream lock, as is the next.
  std::optional<guint8> ntp_extension;
};

GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_RTP_CAPS));
GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_CAPS));

}  // namespace

struct _GstRtpDct3dDepay {
  GstRTPBaseDepayload parent;
  Members* members;
};

G_DEFINE_TYPE(GstRtpDct3dDepay, gst_rtp_dct3d_depay, GST_TYPE_RTP_BASE_DEPAYLOAD)
GST_ELEMENT_REGISTER_DEFINE(rtpdct3ddepay, "rtpdct3ddepay", GST_RANK_SECONDARY,
                            GST_TYPE_RTP_DCT3D_DEPAY);

namespace {

Members& members(gpointer element) { return *GST_RTP_DCT3D_DEPAY(element)->members; }
GstRTPBaseDepayloadClass* parent_class() {
  return GST_RTP_BASE_DEPAYLOAD_CLASS(gst_rtp_dct3d_depay_parent_class);
}

Settings current_settings(GstRTPBaseDepayload* element) {
  const ObjectLock lock(element);
  return members(element).settings;
}

void announce(GstRTPBaseDepayload* element, const VideoFormat& format) {
  if (std::exchange(members(element).state.format, format) == format) {
    return;
  }
  const CapsPtr caps(gst_static_pad_template_get_caps(&src_template));
  const CapsPtr described(gst_caps_copy(caps.get()));
  gst_caps_set_simple(described.get(),                                                 //
                      "width", G_TYPE_INT, format.width,                               //
                      "height", G_TYPE_INT, format.height,                             //
                      "framerate", GST_TYPE_FRACTION, format.frame_rate.numerator,     //
                      format.frame_rate.denominator,                                   //
                      "pixel-aspect-ratio", GST_TYPE_FRACTION,                         //
                      format.pixel_aspect.numerator, format.pixel_aspect.denominator,  //
                      nullptr);
  gst_pad_set_caps(element->srcpad, described.get());
}

BufferPtr wrap(std::vector<uint8_t> bytes) {
  auto* owner = new std::vector(std::move(bytes));
  return BufferPtr(gst_buffer_new_wrapped_full(
      GstMemoryFlags{}, owner->data(), owner->size(), 0, owner->size(), owner,
      [](gpointer vector) { delete static_cast<std::vector<uint8_t>*>(vector); }));
}

/// Runs after the base class, which gives every frame the extensions of the latest packet. That
/// packet has the first frame's time at best, and may belong to the next group.
GstPadProbeReturn set_capture_times(GstPad*, GstPadProbeInfo* info, gpointer element) {
  const ReceivedGroup& group = *members(element).state.leaving;
  GstBufferList* list = GST_PAD_PROBE_INFO_BUFFER_LIST(info);
  for (guint t = 0; t < gst_buffer_list_length(list); t++) {
    group.capture.write(gst_buffer_list_get_writable(list, t), group.header, t);
  }
  return GST_PAD_PROBE_OK;
}

GstFlowReturn push_frames(GstRTPBaseDepayload* element, ReceivedGroup& group,
                          const std::vector<FrameInfo>& frames, const KeyGate::Verdict& verdict) {
  State& state = members(element).state;
  announce(element, group.header.format);
  GstBufferList* list = gst_buffer_list_new_sized(frames.size());
  for (size_t t = 0; t < frames.size(); t++) {
    BufferPtr buffer = t == 0 ? wrap(std::move(group.bytes))
                              : BufferPtr(gst_buffer_new_memdup(
                                    write_marker(group.header.number, t).data(), kMarkerSize));
    buffer->pts = buffer->dts = frames[t].time;
    buffer->duration = frames[t].duration;
    if (t > 0 || !(group.header.starts_round() || verdict.opens)) {
      GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
    }
    if (verdict.hidden) {
      GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DECODE_ONLY);
    }
    if (std::exchange(state.discont, false)) {
      GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DISCONT);
    }
    gst_buffer_list_add(list, buffer.release());
  }
  state.position = end_of(frames.back());
  state.leaving = &group;
  return gst_rtp_base_depayload_push_list(element, list);
}

/// Lets muxers and mixers go on without frames. Before the first there are no caps to do so with.
void push_gap_until(GstRTPBaseDepayload* element, GstClockTime end) {
  GstClockTime& position = members(element).state.position;
  if (GST_CLOCK_TIME_IS_VALID(end) && end > position && end - position >= kLeastGap) {
    const GstClockTime start = std::exchange(position, end);
    GstEvent* gap = gst_event_new_gap(start, end - start);
    gst_event_set_gap_flags(gap, GST_GAP_FLAG_MISSING_DATA);
    gst_pad_push_event(element->srcpad, gap);
  }
}

GstFlowReturn push_finished_groups(GstRTPBaseDepayload* element) {
  State& state = members(element).state;
  GstFlowReturn result = GST_FLOW_OK;
  while (std::optional<ReceivedGroup> group = state.reassembler.take()) {
    const Settings settings = current_settings(element);
    const KeyGate::Verdict verdict = state.gate.judge(*group, settings.wait_for_keyframe);
    GST_LOG_OBJECT(element, "group %u: key %d, whole %d, passed %d", group->header.number,
                   group->header.key, group->whole, verdict.pass);
    if (verdict.wants_key && settings.request_keyframe) {
      gst_pad_push_event(element->sinkpad,
                         gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 0));
    }
    const std::vector<FrameInfo> frames = state.timer.place(*group);
    if (verdict.pass) {
      result = std::min(result, push_frames(element, *group, frames, verdict));
    } else {
      state.discont = true;
      push_gap_until(element, end_of(frames.back()));
    }
    state.warned = false;
  }
  return result;
}

/// Anyone can send a packet, so none is allowed to stop the pipeline.
void add_packet(GstRTPBaseDepayload* element, Packet packet) {
  State& state = members(element).state;
  const uint32_t source = packet.source;
  try {
    state.reassembler.add(std::move(packet));
  } catch (const std::runtime_error& error) {
    GST_DEBUG_OBJECT(element, "%s", error.what());
    if (!std::exchange(state.warned, true)) {
      GST_ELEMENT_WARNING(element, STREAM, DECODE, ("Unusable dct3d RTP data: %s", error.what()),
                          ("from SSRC %08x", source));
    }
  }
}

GstBuffer* process_rtp_packet(GstRTPBaseDepayload* element, GstRTPBuffer* rtp) {
  return guarded<GstBuffer*>(element, nullptr, [&] {
    // A packet of padding alone probes the bandwidth, or keeps a path open.
    if (const guint size = gst_rtp_buffer_get_payload_len(rtp)) {
      const GstBuffer* buffer = rtp->buffer;
      add_packet(element, {gst_rtp_buffer_get_ssrc(rtp), gst_rtp_buffer_get_marker(rtp) != FALSE,
                           GST_BUFFER_PTS_IS_VALID(buffer) ? buffer->pts : buffer->dts,
                           Bytes(static_cast<uint8_t*>(gst_rtp_buffer_get_payload(rtp)), size),
                           CaptureTime(rtp, members(element).ntp_extension)});
      // The base class keeps the result for upstream.
      members(element).state.refusal.answer(push_finished_groups(element));
    }
    return nullptr;
  });
}

/// The base class makes a gap of every loss, but most losses leave all the frames in place.
gboolean packet_lost(GstRTPBaseDepayload* element, GstEvent* event) {
  GstClockTime time = GST_CLOCK_TIME_NONE;
  gst_structure_get_clock_time(gst_event_get_structure(event), "timestamp", &time);
  // The duration is left out: it is a guess, and may reach into a group that does come.
  if (!members(element).state.reassembler.is_open()) {
    push_gap_until(element, time);
  }
  return TRUE;
}

gboolean handle_event(GstRTPBaseDepayload* element, GstEvent* input) {
  EventPtr event(input);
  return guarded(element, FALSE, [&] {
    if (GST_EVENT_TYPE(input) == GST_EVENT_EOS) {
      State& state = members(element).state;
      state.reassembler.close();
      state.refusal.keep(push_finished_groups(element));
      state.refusal.end();
    } else if (GST_EVENT_TYPE(input) == GST_EVENT_FLUSH_STOP) {
      members(element).state = State(element);
    }
    return parent_class()->handle_event(element, event.release());
  });
}

gboolean set_caps(GstRTPBaseDepayload* element, GstCaps* caps) {
  members(element).ntp_extension = ntp_extension_id(caps);
  element->clock_rate = kClockRate;
  return TRUE;
}

GstStateChangeReturn change_state(GstElement* element, GstStateChange transition) {
  const GstStateChangeReturn result =
      GST_ELEMENT_CLASS(parent_class())->change_state(element, transition);
  return guarded(element, GST_STATE_CHANGE_FAILURE, [&] {
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY) {
      members(element).state = State(element);
    }
    return result;
  });
}

void set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  Settings& settings = members(object).settings;
  switch (id) {
    case kPropRequestKeyframe:
      settings.request_keyframe = g_value_get_boolean(value);
      break;
    case kPropWaitForKeyframe:
      settings.wait_for_keyframe = g_value_get_boolean(value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  const ObjectLock lock(object);
  const Settings& settings = members(object).settings;
  switch (id) {
    case kPropRequestKeyframe:
      return g_value_set_boolean(value, settings.request_keyframe);
    case kPropWaitForKeyframe:
      return g_value_set_boolean(value, settings.wait_for_keyframe);
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

void finalize(GObject* object) {
  delete GST_RTP_DCT3D_DEPAY(object)->members;
  G_OBJECT_CLASS(parent_class())->finalize(object);
}

}  // namespace

static void gst_rtp_dct3d_depay_init(GstRtpDct3dDepay* self) {
  self->members = new Members{.state = State(self)};
  gst_pad_add_probe(GST_RTP_BASE_DEPAYLOAD_SRCPAD(self), GST_PAD_PROBE_TYPE_BUFFER_LIST,
                    set_capture_times, self, nullptr);
}

static void gst_rtp_dct3d_depay_class_init(GstRtpDct3dDepayClass* klass) {
  GST_DEBUG_CATEGORY_INIT(rtpdct3ddepay_debug, "rtpdct3ddepay", 0, "dct3d RTP depayloader");

  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = set_property;
  object_class->get_property = get_property;
  object_class->finalize = finalize;
  g_object_class_install_property(
      object_class, kPropRequestKeyframe,
      g_param_spec_boolean("request-keyframe", "Request key frame",
                           "Ask the sender for a key frame after a loss, and while waiting for one",
                           FALSE, kSetAnyTime));
  g_object_class_install_property(
      object_class, kPropWaitForKeyframe,
      g_param_spec_boolean("wait-for-keyframe", "Wait for key frame",
                           "After a loss, drop frames until a key frame arrives whole, instead of "
                           "leaving the decoder to conceal the damage",
                           FALSE, kSetAnyTime));

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  element_class->change_state = change_state;
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(
      element_class, "RTP dct3d depayloader", "Codec/Depayloader/Network/RTP",
      "Takes dct3d video out of RTP packets", "The dct3d authors");

  GstRTPBaseDepayloadClass* depayloader_class = GST_RTP_BASE_DEPAYLOAD_CLASS(klass);
  depayloader_class->set_caps = set_caps;
  depayloader_class->process_rtp_packet = process_rtp_packet;
  depayloader_class->packet_lost = packet_lost;
  depayloader_class->handle_event = handle_event;
}
