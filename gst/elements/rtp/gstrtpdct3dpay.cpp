// rtpdct3dpay: puts a dct3d stream into RTP packets.
//
//   gst-launch-1.0 videotestsrc is-live=true ! dct3denc ! rtpdct3dpay ! udpsink host=127.0.0.1
#include "elements/rtp/gstrtpdct3dpay.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "codec/format/error.h"
#include "codec/format/header.h"
#include "elements/caps.h"
#include "elements/handles.h"
#include "elements/rtp/payload.h"
#include "elements/running_time.h"

using namespace dct3d;
using namespace dct3d::rtp;

GST_DEBUG_CATEGORY_STATIC(rtpdct3dpay_debug);
#define GST_CAT_DEFAULT rtpdct3dpay_debug

namespace {

/// A sink's max-bitrate pauses only between lists, and one list must fit a receiver's socket.
constexpr size_t kPacketsPerList = 16;

GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_CAPS "; " DCT3D_DEMUXER_CAPS));
GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS,
                            GST_STATIC_CAPS(DCT3D_RTP_CAPS ", payload = (int) [ 96, 127 ]"));

}  // namespace

struct _GstRtpDct3dPay {
  GstRTPBasePayload parent;
  guint16 next_serial;  // Under the stream lock.
};

G_DEFINE_TYPE(GstRtpDct3dPay, gst_rtp_dct3d_pay, GST_TYPE_RTP_BASE_PAYLOAD)
GST_ELEMENT_REGISTER_DEFINE(rtpdct3dpay, "rtpdct3dpay", GST_RANK_SECONDARY, GST_TYPE_RTP_DCT3D_PAY);

namespace {

/// How many of a group's bytes fit a packet.
size_t packet_room(GstRTPBasePayload* element, GstBuffer* input) {
  const guint mtu = GST_RTP_BASE_PAYLOAD_MTU(element);
  const guint sources = std::min(gst_rtp_base_payload_get_source_count(element, input), 15U);
  const size_t overhead = gst_rtp_buffer_calc_header_len(sources) + kDescriptorSize;
  if (mtu <= overhead) {
    throw std::invalid_argument("mtu must be above the " + std::to_string(overhead) +
                                " bytes of a packet's headers");
  }
  return mtu - overhead;
}

/// The times between a group's frames must run as the RTP timestamps do, which as a rule follow the
/// playback rate. A header's times do so already if the encoder saw that rate.
void follow_rate(GstRTPBasePayload* element, GstBuffer* input, GroupHeader& header) {
  const double played = std::abs(element->segment.rate);
  if (played == 1) {
    return;
  }
  gboolean scaled = FALSE;
  gboolean unpaced = FALSE;
  g_object_get(element, "scale-rtptime", &scaled, "onvif-no-rate-control", &unpaced, nullptr);
  const bool seen =
      header.frames[0].duration == running_duration(element->segment, input->duration);
  const double rate = (scaled && !unpaced ? played : 1) / (seen ? played : 1);
  for (FrameInfo& frame : header.frames) {
    for (uint64_t* time : {&frame.time, &frame.duration}) {
      const double result = static_cast<double>(*time) / rate;
      *time = *time != kNoTime && result < 0x1p63 ? static_cast<uint64_t>(result) : kNoTime;
    }
  }
}

void copy_capture_times(GstBuffer* input, GstBuffer* packet) {
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta_filtered(input, &position,
                                                          GST_REFERENCE_TIMESTAMP_META_API_TYPE)) {
    const auto* time = reinterpret_cast<GstReferenceTimestampMeta*>(meta);
    gst_buffer_add_reference_timestamp_meta(packet, time->reference, time->timestamp,
                                            time->duration);
  }
}

/// Shares the group's memory.
BufferPtr make_packet(GstRTPBasePayload* element, GstBuffer* group, const Descriptor& descriptor,
                      size_t size, bool last) {
  BufferPtr packet(gst_rtp_base_payload_allocate_output_buffer(element, kDescriptorSize, 0, 0));
  GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
  if (!gst_rtp_buffer_map(packet.get(), GST_MAP_WRITE, &rtp)) {
    throw std::runtime_error("cannot map a packet");
  }
  std::ranges::copy(write_descriptor(descriptor),
                    static_cast<uint8_t*>(gst_rtp_buffer_get_payload(&rtp)));
  gst_rtp_buffer_set_marker(&rtp, last);
  gst_rtp_buffer_unmap(&rtp);
  gst_buffer_copy_into(packet.get(), group, GST_BUFFER_COPY_MEMORY, descriptor.offset, size);
  if (last) {
    GST_BUFFER_FLAG_SET(packet.get(), GST_BUFFER_FLAG_MARKER);
  }
  return packet;
}

GstFlowReturn push_packets(GstRTPBasePayload* element, GstBuffer* input, GstBuffer* group,
                           const GroupHeader& header, const std::vector<Piece>& pieces) {
  const guint16 serial = GST_RTP_DCT3D_PAY(element)->next_serial++;
  // matroskademux gives this codec only a DTS.
  const GstClockTime time = GST_BUFFER_PTS_IS_VALID(input) ? input->pts : input->dts;
  GstFlowReturn result = GST_FLOW_OK;
  for (size_t i = 0; i < pieces.size() && result == GST_FLOW_OK;) {
    Handle<GstBufferList, gst_buffer_list_unref> list(gst_buffer_list_new_sized(kPacketsPerList));
    for (const size_t end = std::min(i + kPacketsPerList, pieces.size()); i < end; i++) {
      BufferPtr packet =
          make_packet(element, group, {header.key, serial, static_cast<uint32_t>(pieces[i].offset)},
                      pieces[i].size, i + 1 == pieces.size());
      packet->pts = packet->dts = time;
      copy_capture_times(input, packet.get());
      if (i > 0 || !header.starts_round()) {
        GST_BUFFER_FLAG_SET(packet.get(), GST_BUFFER_FLAG_DELTA_UNIT);
      }
      if (i == 0 && GST_BUFFER_IS_DISCONT(input)) {
        GST_BUFFER_FLAG_SET(packet.get(), GST_BUFFER_FLAG_DISCONT);
      }
      gst_buffer_list_add(list.get(), packet.release());
    }
    result = gst_rtp_base_payload_push_list(element, list.release());
  }
  return result;
}

GstFlowReturn send_group(GstRTPBasePayload* element, GstBuffer* input) {
  const MappedBuffer mapped(input);
  const Bytes bytes = mapped.bytes();
  GroupHeader header = read_header(bytes);
  const size_t start = *header_size(bytes);
  const Bytes slices =
      bytes.subspan(start, std::min<size_t>(header.payload_size, bytes.size() - start));

  follow_rate(element, input, header);
  std::vector<uint8_t> header_bytes;
  write_header(header, header_bytes);
  if (header_bytes.size() + slices.size() > rtp::kMaxGroupSize) {
    throw UnsupportedStream("a group is past RTP's limit of " +
                            std::to_string(rtp::kMaxGroupSize >> 20) + " MiB; raise the quantizer");
  }
  const BufferPtr group(gst_buffer_new_memdup(header_bytes.data(), header_bytes.size()));
  if (!slices.empty()) {
    gst_buffer_copy_into(group.get(), input, GST_BUFFER_COPY_MEMORY, start, slices.size());
  }

  const std::vector<Piece> pieces = packetise(header_bytes, slices, packet_room(element, input));
  GST_LOG_OBJECT(element, "group %u: %zu bytes in %zu packets", header.number, bytes.size(),
                 pieces.size());
  return push_packets(element, input, group.get(), header, pieces);
}

GstFlowReturn handle_buffer(GstRTPBasePayload* element, GstBuffer* buffer) {
  const BufferPtr input(buffer);
  if (gst_buffer_get_size(buffer) == kMarkerSize) {
    return GST_FLOW_OK;  // The receiver makes the markers again from the header.
  }
  return guarded(element, GST_FLOW_ERROR, [&] {
    try {
      return send_group(element, buffer);
    } catch (const DamagedStream& error) {
      GST_ELEMENT_WARNING(element, STREAM, DECODE, ("Damaged dct3d stream: %s", error.what()),
                          ("at %" GST_TIME_FORMAT, GST_TIME_ARGS(buffer->pts)));
      return GST_FLOW_OK;
    }
  });
}

gboolean set_caps(GstRTPBasePayload* element, GstCaps*) {
  gst_rtp_base_payload_set_options(element, "video", TRUE, "DCT3D", kClockRate);
  return gst_rtp_base_payload_set_outcaps(element, nullptr);
}

}  // namespace

static void gst_rtp_dct3d_pay_init(GstRtpDct3dPay* self) {
  self->next_serial = static_cast<guint16>(g_random_int());
}

static void gst_rtp_dct3d_pay_class_init(GstRtpDct3dPayClass* klass) {
  GST_DEBUG_CATEGORY_INIT(rtpdct3dpay_debug, "rtpdct3dpay", 0, "dct3d RTP payloader");

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(element_class, "RTP dct3d payloader",
                                        "Codec/Payloader/Network/RTP",
                                        "Puts dct3d video into RTP packets", "The dct3d authors");

  GstRTPBasePayloadClass* payloader_class = GST_RTP_BASE_PAYLOAD_CLASS(klass);
  payloader_class->set_caps = set_caps;
  payloader_class->handle_buffer = handle_buffer;
}
