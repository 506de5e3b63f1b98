// dct3dparse: frames, times and seeks a bare dct3d stream, and renames a framed one for remuxing.
//
//   gst-launch-1.0 filesrc location=test.dct3d ! dct3dparse ! mp4mux ! filesink location=test.mp4
//
// It is not a GstBaseParse, because that class plays backwards in steps of at most a megabyte,
// which one group can exceed, and guesses offsets from the bit rate, which joined files defeat.
#include "elements/stream/gstdct3dparse.h"

#include <atomic>
#include <memory>

#include "elements/caps.h"
#include "elements/stream/file_input.h"
#include "elements/stream/framed_input.h"
#include "elements/stream/pipe_input.h"

using namespace dct3d;

namespace {

/// Lasts while the sink pad is active.
struct State {
  enum class Mode { kFile, kPipe, kFramed };

  State(GstElement* element, GstPad* sink, GstPad* src, Mode first_mode)
      : mode(first_mode), output(element, src), file(sink, output), pipe(sink, output) {}

  std::atomic<Mode> mode;
  bool framed_caps = false;
  ParserOutput output;
  FileInput file;
  PipeInput pipe;
  FramedInput framed{output};
};
using Mode = State::Mode;

struct Members {
  // Under the object lock, and shared because a seek or a query can outlast the pad's activity.
  std::shared_ptr<State> state;
};

GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS("video/x-dct3d; " DCT3D_DEMUXER_CAPS "; " DCT3D_MUXER_CAPS));
GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(DCT3D_CAPS "; " DCT3D_MUXER_CAPS));

}  // namespace

struct _GstDct3dParse {
  GstElement parent;
  GstPad* sink;
  GstPad* src;
  Members* members;
};

G_DEFINE_TYPE(GstDct3dParse, gst_dct3d_parse, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(dct3dparse, "dct3dparse", GST_RANK_PRIMARY + 1, GST_TYPE_DCT3D_PARSE);

namespace {

std::shared_ptr<State> state_of(GstObject* element) {
  const ObjectLock lock(element);
  return GST_DCT3D_PARSE(element)->members->state;
}

void set_state(GstObject* element, std::shared_ptr<State> state) {
  const ObjectLock lock(element);
  GST_DCT3D_PARSE(element)->members->state.swap(state);
}

gboolean start_task(GstPad* sink) {
  const auto step = [](gpointer pad) {
    if (const std::shared_ptr<State> state = state_of(GST_OBJECT_PARENT(pad))) {
      state->file.step();
    } else {
      gst_pad_pause_task(GST_PAD(pad));
    }
  };
  return GST_PAD_MODE(sink) == GST_PAD_MODE_PULL && gst_pad_start_task(sink, step, sink, nullptr);
}

/// Indexing visits the whole file, so a download in progress is better taken as it comes.
gboolean sink_activate(GstPad* pad, GstObject* /*parent*/) {
  const QueryPtr query(gst_query_new_scheduling());
  GstSchedulingFlags flags{};
  if (gst_pad_peer_query(pad, query.get()) &&
      gst_query_has_scheduling_mode(query.get(), GST_PAD_MODE_PULL)) {
    gst_query_parse_scheduling(query.get(), &flags, nullptr, nullptr, nullptr);
  }
  const int slow = GST_SCHEDULING_FLAG_SEQUENTIAL | GST_SCHEDULING_FLAG_BANDWIDTH_LIMITED;
  if ((flags & GST_SCHEDULING_FLAG_SEEKABLE) && !(flags & slow) &&
      gst_pad_activate_mode(pad, GST_PAD_MODE_PULL, TRUE)) {
    return start_task(pad);
  }
  return gst_pad_activate_mode(pad, GST_PAD_MODE_PUSH, TRUE);
}

gboolean sink_activate_mode(GstPad* pad, GstObject* parent, GstPadMode mode, gboolean active) {
  return guarded(parent, FALSE, [&]() -> gboolean {
    if (!active) {
      const gboolean stopped = gst_pad_stop_task(pad);
      set_state(parent, nullptr);
      return stopped;
    }
    set_state(parent,
              std::make_shared<State>(GST_ELEMENT(parent), pad, GST_DCT3D_PARSE(parent)->src,
                                      mode == GST_PAD_MODE_PULL ? Mode::kFile : Mode::kPipe));
    return TRUE;
  });
}

GstFlowReturn chain(GstPad* /*pad*/, GstObject* parent, GstBuffer* input) {
  BufferPtr buffer(input);
  const std::shared_ptr<State> state = state_of(parent);
  if (!state) {
    return GST_FLOW_FLUSHING;
  }
  return state->mode == Mode::kFramed
             ? state->output.guard([&] { return state->framed.chain(std::move(buffer)); })
             : state->pipe.chain(buffer.get());
}

bool has_framed_caps(GstEvent* event) {
  GstCaps* caps = nullptr;
  gst_event_parse_caps(event, &caps);
  const GstStructure* structure = gst_caps_get_structure(caps, 0);
  gboolean parsed = FALSE;
  gst_structure_get_boolean(structure, "parsed", &parsed);
  return parsed || !gst_structure_has_name(structure, "video/x-dct3d");
}

gboolean sink_event(GstPad* /*pad*/, GstObject* parent, GstEvent* input) {
  EventPtr event(input);
  const std::shared_ptr<State> state = state_of(parent);
  if (!state || state->mode == Mode::kFile) {
    return state != nullptr;  // In pull mode the events are the parser's to make.
  }
  if (!(gst_event_type_get_flags(GST_EVENT_TYPE(input)) & GST_EVENT_TYPE_SERIALIZED)) {
    return gst_pad_push_event(state->output.pad(), event.release());
  }
  if (GST_EVENT_TYPE(input) == GST_EVENT_CAPS) {
    state->framed_caps = has_framed_caps(input);
    return TRUE;
  }
  if (GST_EVENT_TYPE(input) == GST_EVENT_SEGMENT) {
    // A source of bytes does not cut them at frames, whatever caps it has been given.
    const GstSegment* segment = nullptr;
    gst_event_parse_segment(input, &segment);
    const bool framed = state->framed_caps && segment->format == GST_FORMAT_TIME;
    state->mode = framed ? Mode::kFramed : Mode::kPipe;
  }
  return guarded(parent, false, [&] {
    return state->mode == Mode::kFramed ? state->framed.event(std::move(event))
                                        : state->pipe.event(std::move(event));
  });
}

gboolean src_event(GstPad* pad, GstObject* parent, GstEvent* input) {
  const std::shared_ptr<State> state = state_of(parent);
  if (GST_EVENT_TYPE(input) != GST_EVENT_SEEK || !state) {
    return gst_pad_event_default(pad, parent, input);
  }
  if (state->mode == Mode::kFramed) {
    return gst_pad_event_default(pad, parent, state->framed.adapt_seek(EventPtr(input)).release());
  }
  const EventPtr event(input);
  return guarded(parent, false, [&] {
    const Seek seek(input);
    if (state->mode == Mode::kFile) {
      return state->file.seek(seek, start_task);
    }
    return seek.format == GST_FORMAT_TIME &&
           (gst_pad_event_default(pad, parent, gst_event_ref(input)) || state->pipe.seek(seek));
  });
}

/// Upstream's bytes are not ours, so only questions about time have answers.
gboolean answer(GstQuery* query, const TimeExtent& extent) {
  const GstSegment& segment = extent.segment;
  const auto stream_time = [&](guint64 time) {
    return gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, time);
  };
  GstFormat format = GST_FORMAT_TIME;
  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_DURATION:
      gst_query_parse_duration(query, &format, nullptr);
      gst_query_set_duration(query, format, segment.duration);
      return format == GST_FORMAT_TIME && GST_CLOCK_TIME_IS_VALID(segment.duration);
    case GST_QUERY_POSITION:
      gst_query_parse_position(query, &format, nullptr);
      gst_query_set_position(query, format, stream_time(segment.position));
      return format == GST_FORMAT_TIME;
    case GST_QUERY_SEEKING:
      gst_query_parse_seeking(query, &format, nullptr, nullptr, nullptr);
      gst_query_set_seeking(query, format, format == GST_FORMAT_TIME && extent.seekable, 0,
                            format == GST_FORMAT_TIME ? segment.duration : -1);
      return TRUE;
    default:
      gst_query_set_segment(
          query, segment.rate, format, stream_time(segment.start),
          GST_CLOCK_TIME_IS_VALID(segment.stop) ? stream_time(segment.stop) : segment.duration);
      return TRUE;
  }
}

gboolean src_query(GstPad* pad, GstObject* parent, GstQuery* query) {
  const GstQueryType type = GST_QUERY_TYPE(query);
  const bool about_extent = type == GST_QUERY_DURATION || type == GST_QUERY_POSITION ||
                            type == GST_QUERY_SEEKING || type == GST_QUERY_SEGMENT;
  const std::shared_ptr<State> state = about_extent ? state_of(parent) : nullptr;
  if (!state || state->mode == Mode::kFramed) {
    return gst_pad_query_default(pad, parent, query);
  }
  return answer(query, state->mode == Mode::kFile ? state->file.extent() : state->pipe.extent());
}

void finalize(GObject* object) {
  delete GST_DCT3D_PARSE(object)->members;
  G_OBJECT_CLASS(gst_dct3d_parse_parent_class)->finalize(object);
}

}  // namespace

static void gst_dct3d_parse_init(GstDct3dParse* self) {
  self->members = new Members;

  self->sink = gst_pad_new_from_static_template(&sink_template, "sink");
  gst_pad_set_activate_function(self->sink, sink_activate);
  gst_pad_set_activatemode_function(self->sink, sink_activate_mode);
  gst_pad_set_chain_function(self->sink, chain);
  gst_pad_set_event_function(self->sink, sink_event);
  GST_PAD_SET_ACCEPT_TEMPLATE(self->sink);
  gst_element_add_pad(GST_ELEMENT(self), self->sink);

  self->src = gst_pad_new_from_static_template(&src_template, "src");
  gst_pad_set_event_function(self->src, src_event);
  gst_pad_set_query_function(self->src, src_query);
  gst_element_add_pad(GST_ELEMENT(self), self->src);
}

static void gst_dct3d_parse_class_init(GstDct3dParseClass* klass) {
  G_OBJECT_CLASS(klass)->finalize = finalize;

  GstElementClass* element_class = GST_ELEMENT_CLASS(klass);
  gst_element_class_add_static_pad_template(element_class, &sink_template);
  gst_element_class_add_static_pad_template(element_class, &src_template);
  gst_element_class_set_static_metadata(
      element_class, "dct3d parser", "Codec/Parser/Video",
      "Plays and seeks bare dct3d streams, and moves them between containers", "The dct3d authors");
}
