// Gathers pushed bytes into groups, and seeks by asking upstream for other bytes.
#include "elements/stream/pipe_input.h"

#include <algorithm>

namespace dct3d {
namespace {

/// Past this, groups before a seek's target are sent on for the decoder to discard.
constexpr size_t kMaxHeldBytes = size_t{64} << 20;

}  // namespace

PipeInput::PipeInput(GstPad* sink, ParserOutput& output) : sink_(sink), output_(output) {
  gst_segment_init(&segment_, GST_FORMAT_TIME);
}

bool PipeInput::upstream_can_seek() const {
  const QueryPtr query(gst_query_new_seeking(GST_FORMAT_BYTES));
  gboolean seekable = FALSE;
  if (gst_pad_peer_query(sink_, query.get())) {
    gst_query_parse_seeking(query.get(), nullptr, &seekable, nullptr, nullptr);
  }
  return seekable;
}

TimeExtent PipeInput::extent() const {
  const bool seekable = upstream_can_seek();
  const ObjectLock lock(output_.element());
  return {segment_, seekable};
}

bool PipeInput::seek(const Seek& seek) {
  auto [segment, seekable] = extent();
  if (!seekable || seek.rate < 0 || !seek.has(GST_SEEK_FLAG_FLUSH) ||
      seek.has(GST_SEEK_FLAG_SEGMENT) ||
      (!GST_CLOCK_TIME_IS_VALID(segment.duration) &&
       (seek.start_type == GST_SEEK_TYPE_END || seek.stop_type == GST_SEEK_TYPE_END)) ||
      !seek.apply(segment)) {
    return false;
  }
  Landmark landmark;
  {
    const ObjectLock lock(output_.element());
    landmark = index_.entry_for(segment.start);
    requested_ = {seek, segment, landmark};
  }
  GstEvent* event = gst_event_new_seek(1, GST_FORMAT_BYTES, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET,
                                       landmark.offset, GST_SEEK_TYPE_NONE, 0);
  gst_event_set_seqnum(event, seek.seqnum);
  if (gst_pad_push_event(sink_, event)) {
    return true;
  }
  const ObjectLock lock(output_.element());
  requested_.reset();
  return false;
}

void PipeInput::restart(Landmark landmark) {
  window_ = PipeWindow(landmark.offset);
  reader_ = GroupReader(landmark);
  held_.clear();
  held_key_ = held_bytes_ = 0;
  running_ = true;
  ended_ = false;
}

void PipeInput::on_segment(GstEvent* event) {
  const GstSegment* theirs = nullptr;
  gst_event_parse_segment(event, &theirs);
  const bool timed = theirs->format == GST_FORMAT_TIME;
  if (running_ && !timed) {
    return;  // More bytes of the same stream, as from concat.
  }
  seqnum_ = gst_event_get_seqnum(event);
  approaching_.reset();
  const std::optional<Destination> destination = std::exchange(granted_, std::nullopt);
  {
    const ObjectLock lock(output_.element());
    if (destination && !timed && destination->landmark.offset == theirs->start) {
      segment_ = destination->segment;
      seqnum_ = destination->seek.seqnum;
      approaching_ = destination->seek;
      restart(destination->landmark);
      return;
    }
    gst_segment_init(&segment_, GST_FORMAT_TIME);
    segment_ = timed ? *theirs : segment_;
    index_ = KeyIndex();
  }
  restart({timed ? 0 : theirs->start, segment_.start});
  output_.start_segment(segment_, seqnum_);
}

GstFlowReturn PipeInput::push(const TimedGroup& group, GstBuffer* data) {
  if (group.start() >= segment_.stop && output_.has_format()) {
    return GST_FLOW_EOS;
  }
  {
    const ObjectLock lock(output_.element());
    segment_.position = std::clamp(group.end(), segment_.start, segment_.stop);
  }
  return output_.push_group(group, data);
}

/// Ends the approach to a seek's target, and sends what was held.
GstFlowReturn PipeInput::arrive() {
  if (approaching_->has(GST_SEEK_FLAG_KEY_UNIT) && !held_.empty()) {
    const ObjectLock lock(output_.element());
    segment_.start = segment_.time = segment_.position =
        std::min(held_[held_key_].first.start(), segment_.start);
  }
  approaching_.reset();
  output_.start_segment(segment_, seqnum_);
  GstFlowReturn result = GST_FLOW_OK;
  for (const auto& [group, data] : std::exchange(held_, {})) {
    result = result == GST_FLOW_OK ? push(group, data.get()) : result;
  }
  return result;
}

GstFlowReturn PipeInput::approach(const TimedGroup& group, BufferPtr data) {
  if (group.header.starts_round() && group.start() <= segment_.start) {
    const size_t needless = group.header.key ? held_.size() : held_key_;
    for (size_t i = 0; i < needless; i++) {
      held_bytes_ -= sizeof(group) + held_[i].first.size;
    }
    held_.erase(held_.begin(), held_.begin() + needless);
    held_key_ = held_.size();
  }
  held_.emplace_back(group, std::move(data));
  held_bytes_ += sizeof(group) + group.size;
  return group.end() > segment_.start || held_bytes_ > kMaxHeldBytes ? arrive() : GST_FLOW_OK;
}

GstFlowReturn PipeInput::drain() {
  GstFlowReturn result = GST_FLOW_OK;
  while (result == GST_FLOW_OK) {
    const std::optional<TimedGroup> group = reader_.next(window_);
    output_.report_damage(reader_.take_damage());
    if (!group) {
      break;
    }
    {
      const ObjectLock lock(output_.element());
      index_.add(*group);
    }
    BufferPtr data(
        gst_buffer_new_memdup(window_.peek(group->offset, group->size).data(), group->size));
    result = approaching_ ? approach(*group, std::move(data)) : push(*group, data.get());
  }
  window_.release(reader_.needed_offset());
  return result;
}

GstFlowReturn PipeInput::chain(GstBuffer* buffer) {
  if (ended_) {
    return GST_FLOW_EOS;
  }
  const GstFlowReturn result = output_.guard([&] {
    window_.append(MappedBuffer(buffer).bytes());
    return drain();
  });
  ended_ = result == GST_FLOW_EOS || result == GST_FLOW_ERROR;
  return result;
}

/// At the end of the input.
GstFlowReturn PipeInput::finish() {
  window_.close();
  const GstFlowReturn result = drain();
  if (result != GST_FLOW_OK) {
    return result;
  }
  {
    const ObjectLock lock(output_.element());
    segment_.duration = index_.duration();
  }
  return approaching_ ? arrive() : GST_FLOW_OK;
}

bool PipeInput::event(EventPtr event) {
  switch (GST_EVENT_TYPE(event.get())) {
    case GST_EVENT_SEGMENT:
      on_segment(event.get());
      return true;
    case GST_EVENT_EOS:
      if (running_ && !ended_ && window_.end() > 0) {
        const GstFlowReturn flow = output_.guard([&] { return finish(); });
        if (flow == GST_FLOW_NOT_NEGOTIATED || flow == GST_FLOW_NOT_LINKED) {
          GST_ELEMENT_FLOW_ERROR(output_.element(), flow);
        }
      }
      running_ = ended_ = false;
      break;
    case GST_EVENT_FLUSH_STOP: {
      // Taken now, because by the time of the segment a later seek may have replaced it.
      const ObjectLock lock(output_.element());
      granted_ = std::exchange(requested_, std::nullopt);
      running_ = ended_ = false;
      break;
    }
    default:
      break;
  }
  return output_.send(std::move(event));
}

}  // namespace dct3d
