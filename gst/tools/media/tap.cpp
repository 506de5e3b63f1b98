// Holds, drops or passes each buffer in the streaming thread.
#include "tools/media/tap.h"

#include <gst/audio/audio.h>

#include <algorithm>

#include "tools/media/pipeline.h"

namespace dct3d::tools {
namespace {

constexpr GstClockTime kUsualFrameDuration = GST_SECOND / 25;

Time with_sign(int sign, guint64 magnitude) {
  return sign * static_cast<Time>(std::min<guint64>(magnitude, kForever));
}

/// Null if nothing is left of it. `time` is the stream time of its first sample.
GstBuffer* cut_sound(GstBuffer* buffer, GstPad* pad, Time time, Range range) {
  GstAudioInfo info;
  if (!gst_audio_info_from_caps(&info, CapsPtr(gst_pad_get_current_caps(pad)).get())) {
    return buffer;
  }
  GstSegment kept;
  gst_segment_init(&kept, GST_FORMAT_TIME);
  kept.start = buffer->pts + std::max<Time>(range.from - time, 0);
  kept.stop = buffer->pts + (range.to - time);
  return gst_audio_buffer_clip(buffer, &kept, info.rate, info.bpf);
}

void end_stream(GstElement*, gpointer sink) {
  gst_pad_send_event(GST_PAD(sink), gst_event_new_eos());
}

/// A track with no sample at all makes an MP4 file unreadable.
void end_in_silence(GstElement* element, gpointer data) {
  GstPad* sink = GST_PAD(data);
  GstAudioInfo info;
  gst_audio_info_set_format(&info, GST_AUDIO_FORMAT_S16, 48000, 2, nullptr);
  if (const CapsPtr current{gst_pad_get_current_caps(sink)}) {
    gst_audio_info_from_caps(&info, current.get());
    info.layout = GST_AUDIO_LAYOUT_INTERLEAVED;
  } else {
    gst_pad_send_event(sink, gst_event_new_stream_start("silence"));
  }
  gst_pad_send_event(sink, gst_event_new_caps(CapsPtr(gst_audio_info_to_caps(&info)).get()));
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  gst_pad_send_event(sink, gst_event_new_segment(&segment));

  const size_t size = info.rate / 25 * info.bpf;
  GstBuffer* silence = gst_buffer_new_wrapped(g_malloc(size), size);
  gst_audio_format_info_fill_silence(info.finfo,
                                     MappedBuffer(silence, GST_MAP_WRITE).bytes().data(), size);
  silence->pts = 0;
  gst_pad_chain(sink, silence);
  end_stream(element, sink);
}

}  // namespace

Tap::Tap(GstPad* pad, Kind kind)
    : pad_(GST_PAD(gst_object_ref(pad))), kind_(kind), closed_(kind == Kind::kUnused) {
  gst_segment_init(&segment_, GST_FORMAT_TIME);
  if (const EventPtr segment{gst_pad_get_sticky_event(pad, GST_EVENT_SEGMENT, 0)}) {
    note_segment(segment.get());
  }
  // Only after a blocking probe does a pad send its caps to a peer that it has gained meanwhile.
  gst_pad_add_probe(
      pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM,
      [](GstPad*, GstPadProbeInfo* info, gpointer tap) {
        return info->type & GST_PAD_PROBE_TYPE_BUFFER ? static_cast<Tap*>(tap)->on_buffer(info)
               : info->type & GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM
                   ? static_cast<Tap*>(tap)->on_event(info)
                   : GST_PAD_PROBE_PASS;
      },
      this, nullptr);
  gst_pad_add_probe(
      pad, GST_PAD_PROBE_TYPE_EVENT_FLUSH,
      [](GstPad*, GstPadProbeInfo* info, gpointer tap) {
        const GstEventType type = GST_EVENT_TYPE(GST_PAD_PROBE_INFO_EVENT(info));
        if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP) {
          static_cast<Tap*>(tap)->on_flush(type == GST_EVENT_FLUSH_START);
        }
        return GST_PAD_PROBE_OK;
      },
      this, nullptr);
}

Tap::State Tap::state() const {
  const std::lock_guard lock(mutex_);
  return state_;
}

template <class Change>
void Tap::change(Change&& change) {
  const std::lock_guard lock(mutex_);
  change();
  state_.held.reset();  // The streaming thread decides again.
  changed_.notify_all();
}

void Tap::select(Range range) {
  change([&] {
    range_ = range;
    state_.earliest.reset();
    state_.passed = 0;
  });
}

void Tap::expect_flush(bool expected) {
  change([&] { stale_ = expected; });
}

void Tap::connect(GstPad* sink, Range range, Time offset) {
  gst_pad_set_offset(pad(), offset);
  gst_pad_link_full(pad(), sink, GST_PAD_LINK_CHECK_NOTHING);
  change([&] {
    range_ = range;
    sink_.reset(GST_PAD(gst_object_ref(sink)));
    finished_ = false;
  });
}

void Tap::finish() {
  const std::lock_guard lock(mutex_);
  if (!sink_ || std::exchange(finished_, true)) {
    return;
  }
  // The event waits for any buffer before it, which may wait in a muxer for another tap's end.
  gst_element_call_async(GST_PAD_PARENT(sink_.get()),
                         kind_ == Kind::kSound && state_.passed == 0 ? end_in_silence : end_stream,
                         gst_object_ref(sink_.get()), gst_object_unref);
}

void Tap::disconnect() {
  change([&] {
    if (const ObjectPtr<GstPad> sink = std::move(sink_)) {
      gst_pad_unlink(pad(), sink.get());
      gst_pad_set_offset(pad(), 0);
    }
  });
}

void Tap::close() {
  change([&] { closed_ = true; });
}

void Tap::on_flush(bool starts) {
  change([&] {
    flushing_ = starts;
    stale_ = stale_ && starts;
    state_.exhausted = false;
    state_.reached = 0;
  });
  if (!starts) {
    last_timestamp_.reset();
  }
}

Tap::State::Held Tap::place(GstClockTime timestamp) const {
  guint64 time = 0, running_time = 0;
  const int sign = gst_segment_to_stream_time_full(&segment_, GST_FORMAT_TIME, timestamp, &time);
  const int running_sign =
      gst_segment_to_running_time_full(&segment_, GST_FORMAT_TIME, timestamp, &running_time);
  return {with_sign(sign, time), with_sign(running_sign, running_time)};
}

/// A stream with no container may have no times, and a muxer loses a frame whose time repeats or
/// whose duration is unknown.
void Tap::mend_times(GstPadProbeInfo* info) {
  GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
  const bool is_picture = kind_ == Kind::kPictures;
  const bool lacks_time = !GST_BUFFER_PTS_IS_VALID(buffer) ||
                          (is_picture && last_timestamp_ && buffer->pts <= *last_timestamp_);
  const bool lacks_duration = !GST_BUFFER_DURATION_IS_VALID(buffer);
  if (lacks_time || lacks_duration) {
    info->data = buffer = gst_buffer_make_writable(buffer);
  }
  if (lacks_time) {
    buffer->pts = last_timestamp_ ? *last_timestamp_ + last_duration_ : segment_.start;
  }
  if (lacks_duration) {
    buffer->duration = !is_picture       ? 0
                       : last_timestamp_ ? buffer->pts - *last_timestamp_
                                         : kUsualFrameDuration;
  }
  last_timestamp_ = buffer->pts;
  last_duration_ = buffer->duration;
}

std::optional<Range> Tap::admit(State::Held item, std::optional<Time> duration) {
  const bool is_end = item.time == kForever;
  const Time end = item.time + duration.value_or(0);
  std::unique_lock lock(mutex_);
  state_.exhausted = is_end;
  state_.reached = is_end ? state_.reached : std::max(state_.reached, end);
  for (; !flushing_ && !closed_; changed_.wait(lock)) {
    if (stale_) {
      continue;
    }
    state_.earliest = state_.earliest.value_or(item.time);
    const Time last = kind_ == Kind::kSound ? end : item.time;
    if (last < range_.from && kind_ != Kind::kPackets) {
      return std::nullopt;
    }
    if (!sink_) {
      state_.held = item;
      wake(GST_PAD_PARENT(pad()));
    } else if (!is_end && item.time < range_.to && !finished_) {
      state_.passed += duration.has_value();
      return range_;
    } else {
      lock.unlock();
      finish();
      return std::nullopt;
    }
  }
  return std::nullopt;
}

GstPadProbeReturn Tap::on_buffer(GstPadProbeInfo* info) {
  mend_times(info);
  GstBuffer* buffer = GST_PAD_PROBE_INFO_BUFFER(info);
  const State::Held item = place(buffer->pts);
  const std::optional<Range> range = admit(item, buffer->duration);
  if (range && kind_ == Kind::kSound) {
    info->data = cut_sound(buffer, pad(), item.time, *range);
    return info->data ? GST_PAD_PROBE_PASS : GST_PAD_PROBE_HANDLED;
  }
  return range ? GST_PAD_PROBE_PASS : GST_PAD_PROBE_DROP;
}

void Tap::note_segment(GstEvent* event) {
  const GstSegment* segment = nullptr;
  gst_event_parse_segment(event, &segment);
  if (segment->format == GST_FORMAT_TIME) {
    if (segment->start != segment_.start || segment->base != segment_.base) {
      last_timestamp_.reset();
    }
    segment_ = *segment;
  }
}

GstPadProbeReturn Tap::on_event(GstPadProbeInfo* info) {
  GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
  if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) {
    admit({kForever, kForever}, std::nullopt);
    return GST_PAD_PROBE_DROP;
  }
  if (GST_EVENT_TYPE(event) == GST_EVENT_GAP) {
    GstClockTime timestamp = 0;
    gst_event_parse_gap(event, &timestamp, nullptr);
    return kind_ == Kind::kSound && admit(place(timestamp), std::nullopt) ? GST_PAD_PROBE_PASS
                                                                          : GST_PAD_PROBE_DROP;
  }
  if (GST_EVENT_TYPE(event) == GST_EVENT_SEGMENT) {
    note_segment(event);
    if (kind_ == Kind::kSound) {
      // Or audiorate would fill the rest of the segment with silence.
      GstSegment endless = segment_;
      endless.stop = GST_CLOCK_TIME_NONE;
      gst_event_unref(event);
      info->data = gst_event_new_segment(&endless);
    }
  }
  return GST_PAD_PROBE_PASS;
}

}  // namespace dct3d::tools
