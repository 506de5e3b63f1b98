// Reads each framed buffer's header, and no more of it, to set caps, flags and missing times.
#include "elements/stream/framed_input.h"

#include "codec/format/error.h"
#include "elements/stream/seek.h"

namespace dct3d {

FramedInput::Frame FramedInput::identify(Bytes bytes) {
  if (const std::optional<FrameMarker> marker = read_marker(bytes)) {
    const bool ours = header_ && marker->group == static_cast<uint8_t>(header_->number) &&
                      marker->index < header_->frame_count;
    return ours ? Frame{.index = marker->index} : Frame{};
  }
  try {
    const GroupHeader header = read_header(bytes);
    header_ = header;
    has_refresh_ = has_refresh_ || header.refresh.count > 0;
    recorded_ = timeline_.place(header, true);
    return {.key = header.starts_round(), .index = 0};
  } catch (const DamagedStream& error) {
    output_.report_damage(error.what());
    if (first_damage_.empty()) {
      first_damage_ = error.what();
    }
    return {};
  }
}

void FramedInput::fill_times(GstBuffer* buffer, const Frame& frame) {
  const FrameTime* recorded = frame.index ? &recorded_[*frame.index] : nullptr;
  if (!GST_BUFFER_PTS_IS_VALID(buffer)) {
    const bool spaced = recorded && last_recorded_ && recorded->start > *last_recorded_;
    // Frames are never reordered, so a decoding time is as good. Matroska gives nothing else.
    GST_BUFFER_PTS(buffer) = GST_BUFFER_DTS_IS_VALID(buffer) ? GST_BUFFER_DTS(buffer)
                             : spaced ? last_.start + (recorded->start - *last_recorded_)
                                      : last_.end();
  }
  GST_BUFFER_DTS(buffer) = GST_BUFFER_PTS(buffer);
  if (!GST_BUFFER_DURATION_IS_VALID(buffer)) {
    GST_BUFFER_DURATION(buffer) = recorded ? recorded->duration : last_.duration;
  }
  last_ = {GST_BUFFER_PTS(buffer), GST_BUFFER_DURATION(buffer)};
  last_recorded_ = recorded ? std::optional(recorded->start) : std::nullopt;
}

GstFlowReturn FramedInput::chain(BufferPtr buffer) {
  std::array<uint8_t, kMaxHeaderSize> start;
  const size_t size = gst_buffer_extract(buffer.get(), 0, start.data(), start.size());
  const Frame frame = identify(Bytes(start).first(size));
  if (!header_) {
    return GST_FLOW_OK;  // Nothing before the first header can be described or decoded.
  }
  buffer.reset(gst_buffer_make_writable(buffer.release()));
  GstBuffer* sent = buffer.get();
  fill_times(sent, frame);
  if (frame.key) {
    GST_BUFFER_FLAG_UNSET(sent, GST_BUFFER_FLAG_DELTA_UNIT);
  } else {
    GST_BUFFER_FLAG_SET(sent, GST_BUFFER_FLAG_DELTA_UNIT);
  }
  // qtdemux goes on to the next key frame. A queue drops parts of that once the decoder is done,
  // which would look like damage.
  if (frame.index.value_or(0) == 0) {
    past_stop_ = sent->pts >= stop_ && output_.has_format();
  }
  return past_stop_ ? GST_FLOW_EOS : output_.push(header_->format, std::move(buffer));
}

bool FramedInput::event(EventPtr event) {
  if (GST_EVENT_TYPE(event.get()) == GST_EVENT_SEGMENT) {
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(event.get(), &segment);
    last_ = {segment->start, 0};
    last_recorded_.reset();
    stop_ = segment->rate > 0 ? segment->stop : GST_CLOCK_TIME_NONE;
    past_stop_ = false;
  } else if (GST_EVENT_TYPE(event.get()) == GST_EVENT_EOS && !header_ && !first_damage_.empty()) {
    output_.guard(
        [&]() -> GstFlowReturn { throw NoStream("This is not a dct3d stream: " + first_damage_); });
  }
  return output_.send(std::move(event));
}

/// A demuxer takes the starts of rounds for key frames, but each is only a band of a picture.
EventPtr FramedInput::adapt_seek(EventPtr event) const {
  const Seek seek(event.get());
  if (!has_refresh_ || !seek.has(GST_SEEK_FLAG_TRICKMODE_KEY_UNITS)) {
    return event;
  }
  const auto flags = static_cast<GstSeekFlags>(seek.flags & ~GST_SEEK_FLAG_TRICKMODE_KEY_UNITS);
  event.reset(gst_event_new_seek(seek.rate, seek.format, flags, seek.start_type, seek.start,
                                 seek.stop_type, seek.stop));
  gst_event_set_seqnum(event.get(), seek.seqnum);
  return event;
}

}  // namespace dct3d
