// Negotiates for the parser, makes its buffers, and posts its warnings and errors.
#include "elements/stream/parser_output.h"

#include "codec/format/error.h"
#include "elements/caps.h"
#include "elements/video_format.h"

namespace dct3d {
namespace {

/// A bus that nobody reads would otherwise grow with the damage.
constexpr uint64_t kMaxWarnings = 100;

void add_fields(GstCaps* caps, const VideoFormat& format) {
  GstVideoInfo info;
  const Layout coded = is_rgb(format.layout) ? Layout::kY444 : format.layout;
  gst_video_info_set_format(&info, to_gst(coded), format.width, format.height);
  describe(format, info);
  const CapsPtr raw(gst_video_info_to_caps(&info));
  for (const char* field : {"width", "height", "framerate", "pixel-aspect-ratio", "interlace-mode",
                            "field-order", "colorimetry", "chroma-site"}) {
    if (const GValue* value =
            gst_structure_get_value(gst_caps_get_structure(raw.get(), 0), field)) {
      gst_caps_set_value(caps, field, value);
    }
  }
}

std::string summary(const VideoFormat& format) {
  return std::to_string(format.width) + "x" + std::to_string(format.height) + " at " +
         std::to_string(format.frame_rate.numerator) + "/" +
         std::to_string(format.frame_rate.denominator);
}

}  // namespace

bool ParserOutput::send(EventPtr event) {
  const GstEventType type = GST_EVENT_TYPE(event.get());
  if (type == GST_EVENT_EOS || type == GST_EVENT_SEGMENT_DONE) {
    send_waiting();
  } else if (!format_ && type == GST_EVENT_GAP) {
    return true;  // A decoder refuses a gap that comes before its caps.
  } else if (!format_ && (gst_event_type_get_flags(type) & GST_EVENT_TYPE_STICKY) &&
             type != GST_EVENT_STREAM_START) {
    waiting_.push_back(std::move(event));
    return true;
  }
  return gst_pad_push_event(pad_, event.release());
}

void ParserOutput::send_waiting() {
  for (EventPtr& event : std::exchange(waiting_, {})) {
    gst_pad_push_event(pad_, event.release());
  }
}

void ParserOutput::start_segment(const GstSegment& segment, guint32 seqnum) {
  EventPtr event(gst_event_new_segment(&segment));
  gst_event_set_seqnum(event.get(), seqnum);
  send(std::move(event));
  discontinuity_ = true;
}

void ParserOutput::negotiate(const VideoFormat& format) {
  const CapsPtr caps = choose_name(pad_);
  add_fields(caps.get(), format);
  // After any caps event, even a repeated one, decodebin3 drops frames up to the next key frame.
  const CapsPtr current(gst_pad_get_current_caps(pad_));
  const bool unchanged = current && gst_caps_is_equal(current.get(), caps.get());
  // The push fails only while flushing. A refusal shows when a buffer follows.
  if (unchanged || gst_pad_push_event(pad_, gst_event_new_caps(caps.get()))) {
    format_ = format;
    send_waiting();
  } else {
    gst_pad_mark_reconfigure(pad_);
  }
}

GstFlowReturn ParserOutput::push(const VideoFormat& format, BufferPtr buffer) {
  const bool changed = format_ && *format_ != format;
  const std::string change = changed ? summary(*format_) + " to " + summary(format) : "";
  if (gst_pad_check_reconfigure(pad_) || format_ != format) {
    negotiate(format);
  }
  if (!format_) {
    return GST_FLOW_FLUSHING;
  }
  GstFlowReturn result = gst_pad_push(pad_, gst_buffer_ref(buffer.get()));
  // parsebin links the pad while the first buffer waits on it, under a name chosen too early.
  if (result == GST_FLOW_NOT_NEGOTIATED && gst_pad_check_reconfigure(pad_)) {
    negotiate(format);
    result = gst_pad_push(pad_, buffer.release());
  }
  if (result == GST_FLOW_NOT_NEGOTIATED && changed) {
    throw std::runtime_error("The video's format changes (" + change +
                             "), and downstream cannot follow. MP4 and Matroska hold one format");
  }
  return result;
}

GstFlowReturn ParserOutput::push_group(const TimedGroup& group, GstBuffer* data, bool first_only,
                                       guint flags) {
  const GroupHeader& header = group.header;
  GstFlowReturn result = GST_FLOW_OK;
  for (size_t t = 0; t < (first_only ? 1 : header.frame_count) && result == GST_FLOW_OK; t++) {
    GstBuffer* buffer =
        t == 0 ? gst_buffer_copy_region(data, GST_BUFFER_COPY_MEMORY, 0, group.size)
               : gst_buffer_new_memdup(write_marker(header.number, t).data(), kMarkerSize);
    GST_BUFFER_PTS(buffer) = GST_BUFFER_DTS(buffer) = group.times[t].start;
    GST_BUFFER_DURATION(buffer) = group.times[t].duration;
    GST_BUFFER_FLAG_SET(buffer, flags);
    if (t > 0 || !header.starts_round()) {
      GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
    }
    if (std::exchange(discontinuity_, false)) {
      GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    }
    result = push(header.format, BufferPtr(buffer));
  }
  return result;
}

void ParserOutput::report_damage(const std::string& damage) {
  if (!damage.empty() && ++warnings_ <= kMaxWarnings) {
    GST_ELEMENT_WARNING(element_, STREAM, DEMUX,
                        ("Damaged dct3d stream: %s%s", damage.c_str(),
                         warnings_ == kMaxWarnings ? ". Further damage will not be reported" : ""),
                        (nullptr));
  }
}

void ParserOutput::report_error(const std::exception& error) {
  const GstStreamError code = dynamic_cast<const NoStream*>(&error) ? GST_STREAM_ERROR_WRONG_TYPE
                              : dynamic_cast<const UnsupportedStream*>(&error)
                                  ? GST_STREAM_ERROR_FORMAT
                                  : GST_STREAM_ERROR_FAILED;
  gst_element_message_full(element_, GST_MESSAGE_ERROR, GST_STREAM_ERROR, code,
                           g_strdup(error.what()), nullptr, __FILE__, GST_FUNCTION, __LINE__);
}

}  // namespace dct3d
