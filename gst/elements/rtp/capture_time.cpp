// Reads capture times from packets, and gives each of a group's frames its own.
#include "elements/rtp/capture_time.h"

#include <algorithm>
#include <cstring>
#include <string>

#include "elements/rtp/playout.h"

namespace dct3d::rtp {
namespace {

/// An extmap field is a URI, or an array of a direction, a URI and attributes.
const gchar* extension_uri(const GValue* extmap) {
  if (GST_VALUE_HOLDS_ARRAY(extmap) && gst_value_array_get_size(extmap) == 3) {
    extmap = gst_value_array_get_value(extmap, 1);
  }
  return G_VALUE_HOLDS_STRING(extmap) ? g_value_get_string(extmap) : nullptr;
}

/// Zero if there is none, which is also what a sender writes that does not know the time.
GstClockTime read_ntp_extension(GstRTPBuffer* packet, guint8 id) {
  constexpr guint8 kLastOneByteId = 14;
  gpointer data = nullptr;
  guint size = 0;
  guint64 time = 0;
  if ((id <= kLastOneByteId &&
       gst_rtp_buffer_get_extension_onebyte_header(packet, id, 0, &data, &size)) ||
      gst_rtp_buffer_get_extension_twobytes_header(packet, nullptr, id, 0, &data, &size)) {
    // GST_READ_UINT64_BE assumes an alignment that extensions do not have.
    std::memcpy(&time, data, size >= sizeof time ? sizeof time : 0);
    time = GUINT64_FROM_BE(time);
  }
  return gst_util_uint64_scale_round(time, GST_SECOND, guint64{1} << 32);
}

}  // namespace

std::optional<guint8> ntp_extension_id(const GstCaps* caps) {
  const GstStructure* fields = gst_caps_get_structure(caps, 0);
  for (int id = 1; id <= G_MAXUINT8; id++) {
    const GValue* extmap =
        gst_structure_get_value(fields, ("extmap-" + std::to_string(id)).c_str());
    if (extmap &&
        g_strcmp0(extension_uri(extmap), GST_RTP_HDREXT_BASE GST_RTP_HDREXT_NTP_64) == 0) {
      return id;
    }
  }
  return std::nullopt;
}

void CaptureTime::add(GstCaps* clock, GstClockTime time, GstClockTime duration) {
  const auto same_clock = [&](const Reading& known) {
    return gst_caps_is_equal(known.clock.get(), clock);
  };
  if (std::ranges::none_of(readings_, same_clock)) {
    readings_.push_back({CapsPtr(gst_caps_ref(clock)), time, duration});
  }
}

CaptureTime::CaptureTime(GstRTPBuffer* packet, std::optional<guint8> extension_id) {
  if (const GstClockTime time = extension_id ? read_ntp_extension(packet, *extension_id) : 0) {
    add(CapsPtr(gst_caps_new_empty_simple("timestamp/x-ntp")).get(), time, GST_CLOCK_TIME_NONE);
  }
  gpointer position = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta_filtered(packet->buffer, &position,
                                                          GST_REFERENCE_TIMESTAMP_META_API_TYPE)) {
    const auto* reading = reinterpret_cast<GstReferenceTimestampMeta*>(meta);
    add(reading->reference, reading->timestamp, reading->duration);
  }
}

void CaptureTime::write(GstBuffer* buffer, const GroupHeader& header, size_t index) const {
  while (GstMeta* meta = gst_buffer_get_meta(buffer, GST_REFERENCE_TIMESTAMP_META_API_TYPE)) {
    gst_buffer_remove_meta(buffer, meta);
  }
  for (const Reading& reading : readings_) {
    if (const uint64_t time = time_of_frame(header, index, reading.time); time != kNoTime) {
      gst_buffer_add_reference_timestamp_meta(buffer, reading.clock.get(), time, reading.duration);
    }
  }
}

}  // namespace dct3d::rtp
