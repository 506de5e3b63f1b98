// A seek event's arguments, and what they mean for a bare stream.
#pragma once

#include <gst/gst.h>

namespace dct3d {

struct Seek {
  explicit Seek(GstEvent* event) : seqnum(gst_event_get_seqnum(event)) {
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
  }

  bool has(GstSeekFlags flag) const { return (flags & flag) != 0; }

  /// False, with the segment unchanged, if the seek makes no sense for it.
  bool apply(GstSegment& segment) const {
    return format == GST_FORMAT_TIME && !has(GST_SEEK_FLAG_INSTANT_RATE_CHANGE) &&
           is_ordered(segment) &&
           gst_segment_do_seek(&segment, rate, format, flags, start_type, start, stop_type, stop,
                               nullptr);
  }

  /// Whether a key-unit seek to `time` goes to the key frame after it rather than the one before.
  bool prefers_later(guint64 before, guint64 time, guint64 after) const {
    if (has(GST_SEEK_FLAG_SNAP_BEFORE) && has(GST_SEEK_FLAG_SNAP_AFTER)) {
      return after - time < time - before;
    }
    // "Before" and "after" are in the order of playback.
    return time > before && has(GST_SEEK_FLAG_SNAP_AFTER) == (rate > 0);
  }

  guint32 seqnum;
  gdouble rate = 1;
  GstFormat format{};
  GstSeekFlags flags{};
  GstSeekType start_type{};
  gint64 start = 0;
  GstSeekType stop_type{};
  gint64 stop = 0;

 private:
  /// gst_segment_do_seek() takes a start after the stop for a bug in its caller.
  bool is_ordered(const GstSegment& segment) const {
    const auto resolve = [&](GstSeekType type, gint64 value, guint64 current) -> guint64 {
      if (type == GST_SEEK_TYPE_SET) {
        return value;
      }
      const bool from_end = type == GST_SEEK_TYPE_END && GST_CLOCK_TIME_IS_VALID(segment.duration);
      return from_end ? segment.duration + value : current;
    };
    const guint64 first = resolve(start_type, start, segment.start);
    return !GST_CLOCK_TIME_IS_VALID(first) ||
           MIN(first, segment.duration) <= resolve(stop_type, stop, segment.stop);
  }
};

/// What queries are told about a bare stream.
struct TimeExtent {
  GstSegment segment;  ///< With the position, and the duration if that is known.
  bool seekable;
};

}  // namespace dct3d
