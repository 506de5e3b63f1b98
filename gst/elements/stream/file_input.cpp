// Indexes a bare file, and turns segments into runs of groups.
#include "elements/stream/file_input.h"

#include <algorithm>

namespace dct3d {
namespace {

EventPtr numbered(GstEvent* event, guint32 seqnum) {
  gst_event_set_seqnum(event, seqnum);
  return EventPtr(event);
}

void post(GstElement* element, GstMessage* message, guint32 seqnum) {
  gst_message_set_seqnum(message, seqnum);
  gst_element_post_message(element, message);
}

}  // namespace

FileInput::FileInput(GstPad* sink, ParserOutput& output)
    : sink_(sink), output_(output), file_(sink) {
  gst_segment_init(&segment_, GST_FORMAT_TIME);
}

TimeExtent FileInput::extent() const {
  const ObjectLock lock(output_.element());
  return {segment_, true};
}

void FileInput::set_position(guint64 position) {
  const ObjectLock lock(output_.element());
  segment_.position = std::clamp(position, segment_.start, segment_.stop);
}

/// Files may have been joined, so only a walk over all the headers can tell the duration.
void FileInput::open() {
  KeyIndex index;
  index.add_all(file_);
  index_ = std::move(index);
  {
    const ObjectLock lock(output_.element());
    segment_.duration = index_->duration();
  }
  const StringPtr id(gst_pad_create_stream_id(output_.pad(), output_.element(), nullptr));
  EventPtr start(gst_event_new_stream_start(id.get()));
  gst_event_set_group_id(start.get(), gst_util_group_id_next());
  output_.send(std::move(start));
  gst_element_post_message(output_.element(),
                           gst_message_new_duration_changed(GST_OBJECT(output_.element())));
}

void FileInput::snap_to_key(const Seek& seek, GstSegment& segment) {
  const bool forwards = segment.rate > 0;
  const guint64 time = forwards ? segment.start : segment.stop;
  const auto [before, after, run_up] = index_->keys_around(file_, time);
  const bool later = after && seek.prefers_later(before.time, time, after->time);
  const guint64 key = later ? after->time : before.time;
  if (forwards && key <= segment.stop) {
    segment.start = segment.time = segment.position = key;
  } else if (!forwards && key > segment.start && after) {
    segment.stop = segment.position = key;
  }
}

void FileInput::read_from(const KeyIndex::Neighbours& keys) {
  reader_ = GroupReader(keys.run_up);
  run_up_ = keys.run_up.offset;
  run_start_ = keys.before;
  run_is_empty_ = true;
  output_.mark_discontinuity();
}

void FileInput::begin_segment() {
  // A flush can interrupt the reads, so nothing changes until they are over.
  GstSegment segment = segment_;
  for (const Seek& seek : seeks_) {
    if (!seek.apply(segment)) {
      continue;
    }
    if (segment.rate < 0 && !GST_CLOCK_TIME_IS_VALID(segment.stop)) {
      segment.stop = segment.duration;
    }
    if (seek.has(GST_SEEK_FLAG_KEY_UNIT)) {
      snap_to_key(seek, segment);
    }
  }
  const guint64 first = segment.rate > 0 ? segment.start : std::max<guint64>(segment.stop, 1) - 1;
  read_from(first > 0 ? index_->keys_around(file_, first) : KeyIndex::Neighbours{});

  run_end_ = UINT64_MAX;
  seeks_.clear();
  segment_due_ = false;
  {
    const ObjectLock lock(output_.element());
    segment_ = segment;
  }
  if (segment.flags & GST_SEGMENT_FLAG_SEGMENT) {
    post(output_.element(),
         gst_message_new_segment_start(GST_OBJECT(output_.element()), GST_FORMAT_TIME,
                                       segment.position),
         seqnum_);
  }
  output_.start_segment(segment, seqnum_);
}

/// A decoder plays backwards from key intervals that come last first, each of them in order.
GstFlowReturn FileInput::step_back() {
  if (run_start_.time <= segment_.start) {
    return GST_FLOW_EOS;
  }
  const KeyIndex::Neighbours earlier = index_->keys_around(file_, run_start_.time - 1);
  run_end_ = run_start_.offset;
  read_from(earlier);
  return GST_FLOW_OK;
}

GstFlowReturn FileInput::play_group() {
  const std::optional<TimedGroup> group = reader_.next(file_);
  output_.report_damage(reader_.take_damage());
  // Even an empty segment gets a group, so that downstream learns the caps.
  if (!group || group->offset >= run_end_ || (group->start() >= segment_.stop && !run_is_empty_)) {
    return segment_.rate > 0 ? GST_FLOW_EOS : step_back();
  }
  run_is_empty_ = false;
  const bool keys_only =
      (segment_.flags & GST_SEGMENT_FLAG_TRICKMODE_KEY_UNITS) && !index_->has_refresh();
  if (keys_only && !group->header.key) {
    return GST_FLOW_OK;
  }
  if (keys_only) {
    output_.mark_discontinuity();
  }
  set_position(segment_.rate > 0 ? group->end() : run_start_.time);
  // In reverse a decoder starts again at every sync point, which would cut off the run-up.
  const bool delta = segment_.rate < 0 && group->offset > run_up_;
  const guint flags = (group->offset < run_start_.offset ? GST_BUFFER_FLAG_DECODE_ONLY : 0) |
                      (delta ? GST_BUFFER_FLAG_DELTA_UNIT : 0);
  return output_.push_group(*group, file_.read(group->offset, group->size).get(), keys_only, flags);
}

void FileInput::finish(GstFlowReturn flow) {
  gst_pad_pause_task(sink_);
  if (flow == GST_FLOW_FLUSHING) {
    return;
  }
  GstElement* element = output_.element();
  if (flow == GST_FLOW_EOS && (segment_.flags & GST_SEGMENT_FLAG_SEGMENT)) {
    const guint64 end =
        segment_.rate > 0 ? std::min(segment_.stop, segment_.duration) : segment_.start;
    const guint32 seqnum = seqnum_;  // The application may answer with a seek at once.
    set_position(end);
    post(element, gst_message_new_segment_done(GST_OBJECT(element), GST_FORMAT_TIME, end), seqnum);
    output_.send(numbered(gst_event_new_segment_done(GST_FORMAT_TIME, end), seqnum));
    return;
  }
  // Whoever returns GST_FLOW_ERROR has posted the reason.
  if (flow != GST_FLOW_EOS && flow != GST_FLOW_ERROR) {
    GST_ELEMENT_FLOW_ERROR(element, flow);
  }
  if (index_) {
    output_.send(numbered(gst_event_new_eos(), seqnum_));
  }
}

void FileInput::step() {
  const GstFlowReturn flow = output_.guard([&] {
    try {
      if (!index_) {
        open();
      }
      if (segment_due_) {
        begin_segment();
      }
      return play_group();
    } catch (const PullFailure& failure) {
      return failure.flow;
    }
  });
  if (flow != GST_FLOW_OK) {
    finish(flow);
  }
}

bool FileInput::seek(const Seek& seek, gboolean (*resume)(GstPad*)) {
  if (GstSegment trial = extent().segment; !seek.apply(trial)) {
    return false;
  }
  if (last_seek_.exchange(seek.seqnum) == seek.seqnum) {
    return true;  // Each sink after a tee sends its own copy.
  }
  const auto send_both_ways = [&](GstEvent* made) {
    EventPtr event = numbered(made, seek.seqnum);
    gst_pad_push_event(sink_, gst_event_ref(event.get()));
    gst_pad_push_event(output_.pad(), event.release());
  };
  if (seek.has(GST_SEEK_FLAG_FLUSH)) {
    send_both_ways(gst_event_new_flush_start());
  }
  gst_pad_pause_task(sink_);

  const StreamLock lock(*GST_PAD_GET_STREAM_LOCK(sink_));
  if (seek.has(GST_SEEK_FLAG_FLUSH)) {
    send_both_ways(gst_event_new_flush_stop(TRUE));
  }
  seeks_.push_back(seek);
  segment_due_ = true;
  seqnum_ = seek.seqnum;
  return resume(sink_);
}

}  // namespace dct3d
