// Fuzzes dct3dparse, pushed, framed and pulled with a seek, and the typefinder.
//
// An input is a bare stream, whose last bytes double as options. Any small .dct3d file is a seed.
#include <gst/gst.h>

#include <algorithm>
#include <vector>

#include "codec/format/header.h"
#include "elements/caps.h"
#include "elements/handles.h"
#include "elements/stream/gstdct3dparse.h"
#include "elements/stream/gstdct3dtypefind.h"
#include "tests/fuzz/fuzzing.h"

using namespace dct3d;
using namespace dct3d::fuzzing;

namespace {

constexpr size_t kOptionBytes = 8;

/// The parser between a pad that offers the data and one that checks what comes out.
class Rig {
 public:
  Rig(Bytes data, bool pulled) : data_(data), pulled_(pulled) {
    for (GstPad* pad : {source_.get(), sink_.get()}) {
      gst_pad_set_element_private(pad, this);
    }
    gst_pad_set_getrange_function(source_.get(), get_range);
    gst_pad_set_query_function(source_.get(), query);
    gst_pad_set_chain_function(sink_.get(), chain);
    gst_pad_set_event_function(sink_.get(), event);
    gst_element_set_bus(parser_.get(), bus_.get());
    gst_pad_link(source_.get(), pad("sink").get());
    gst_pad_link(pad("src").get(), sink_.get());
    gst_pad_set_active(sink_.get(), TRUE);
    gst_element_set_state(parser_.get(), GST_STATE_PAUSED);
  }
  ~Rig() {
    gst_element_set_state(parser_.get(), GST_STATE_NULL);
    gst_bus_set_flushing(bus_.get(), TRUE);
  }

  /// Cuts the data into buffers of the sizes that `next_size` gives for what remains.
  template <class NextSize>
  void push(const char* caps, GstFormat format, NextSize next_size) {
    GstSegment segment;
    gst_segment_init(&segment, format);
    gst_pad_set_active(source_.get(), TRUE);
    gst_pad_push_event(source_.get(), gst_event_new_stream_start("fuzz"));
    gst_pad_set_caps(source_.get(), CapsPtr(gst_caps_from_string(caps)).get());
    gst_pad_push_event(source_.get(), gst_event_new_segment(&segment));
    for (Bytes rest = data_; !rest.empty();) {
      const size_t size = std::min(next_size(rest), rest.size());
      if (gst_pad_push(source_.get(), gst_buffer_new_memdup(rest.data(), size)) != GST_FLOW_OK) {
        return;
      }
      rest = rest.subspan(size);
    }
    gst_pad_push_event(source_.get(), gst_event_new_eos());
  }

  /// False if the end is an error.
  bool wait_for_end() {
    const MessagePtr message(gst_bus_timed_pop_filtered(
        bus_.get(), GST_CLOCK_TIME_NONE,
        static_cast<GstMessageType>(GST_MESSAGE_EOS | GST_MESSAGE_ERROR)));
    return GST_MESSAGE_TYPE(message.get()) == GST_MESSAGE_EOS;
  }

  /// From and to in 200ths of the duration.
  bool seek(double rate, int flags, uint8_t from, uint8_t to) {
    gint64 duration = 0;
    require(gst_pad_peer_query_duration(sink_.get(), GST_FORMAT_TIME, &duration));
    return gst_pad_push_event(
        sink_.get(),
        gst_event_new_seek(
            rate, GST_FORMAT_TIME, static_cast<GstSeekFlags>(flags | GST_SEEK_FLAG_FLUSH),
            GST_SEEK_TYPE_SET, duration / 200 * std::min(from, to), GST_SEEK_TYPE_SET,
            to == UINT8_MAX ? -1 : duration / 200 * std::max(from, to)));
  }

  /// Of all that has come out.
  const std::vector<std::pair<GstClockTime, size_t>>& times_and_sizes() const { return output_; }

 private:
  static Rig& of(GstPad* pad) { return *static_cast<Rig*>(gst_pad_get_element_private(pad)); }

  template <class T>
  static ObjectPtr<T> own(T* floating) {
    return ObjectPtr<T>(static_cast<T*>(gst_object_ref_sink(floating)));
  }

  ObjectPtr<GstPad> pad(const char* name) const {
    return ObjectPtr<GstPad>(gst_element_get_static_pad(parser_.get(), name));
  }

  static GstFlowReturn get_range(GstPad* pad, GstObject* /*parent*/, guint64 offset, guint size,
                                 GstBuffer** buffer) {
    const Bytes data = of(pad).data_;
    if (offset >= data.size()) {
      return GST_FLOW_EOS;
    }
    *buffer = gst_buffer_new_memdup(&data[offset], std::min<size_t>(size, data.size() - offset));
    return GST_FLOW_OK;
  }

  static gboolean query(GstPad* pad, GstObject* parent, GstQuery* query) {
    if (GST_QUERY_TYPE(query) != GST_QUERY_SCHEDULING) {
      return gst_pad_query_default(pad, parent, query);
    }
    gst_query_set_scheduling(query, GST_SCHEDULING_FLAG_SEEKABLE, 1, -1, 0);
    gst_query_add_scheduling_mode(query, of(pad).pulled_ ? GST_PAD_MODE_PULL : GST_PAD_MODE_PUSH);
    return TRUE;
  }

  static GstFlowReturn chain(GstPad* pad, GstObject* /*parent*/, GstBuffer* input) {
    const BufferPtr buffer(input);
    require(gst_pad_has_current_caps(pad));
    require(GST_BUFFER_PTS_IS_VALID(input) && GST_BUFFER_DURATION_IS_VALID(input));
    of(pad).output_.emplace_back(input->pts, gst_buffer_get_size(input));
    return GST_FLOW_OK;
  }

  static gboolean event(GstPad* pad, GstObject* /*parent*/, GstEvent* input) {
    const EventPtr event(input);
    if (GST_EVENT_TYPE(input) == GST_EVENT_EOS || GST_EVENT_TYPE(input) == GST_EVENT_SEGMENT_DONE) {
      gst_bus_post(of(pad).bus_.get(), gst_message_new_eos(nullptr));
    }
    return TRUE;
  }

  Bytes data_;
  bool pulled_;
  std::vector<std::pair<GstClockTime, size_t>> output_;
  ObjectPtr<GstBus> bus_{gst_bus_new()};
  ObjectPtr<GstPad> source_ = own(gst_pad_new("source", GST_PAD_SRC));
  ObjectPtr<GstPad> sink_ = own(gst_pad_new("sink", GST_PAD_SINK));
  ObjectPtr<GstElement> parser_ = own(GST_ELEMENT(g_object_new(GST_TYPE_DCT3D_PARSE, nullptr)));
};

void find_type(Bytes data) {
  static GstPluginFeature* const factory =
      gst_registry_lookup_feature(gst_registry_get(), "video/x-dct3d");
  GstTypeFind find = {
      .peek = [](gpointer bytes, gint64 offset, guint size) -> const guint8* {
        const Bytes all = *static_cast<Bytes*>(bytes);
        return static_cast<size_t>(offset) + size <= all.size() ? all.data() + offset : nullptr;
      },
      .suggest = [](gpointer, guint, GstCaps*) {},
      .data = &data,
  };
  gst_type_find_factory_call_function(GST_TYPE_FIND_FACTORY(factory), &find);
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  start_gstreamer();
  require(GST_TYPE_FIND_REGISTER(dct3d, nullptr));
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* input, size_t size) {
  std::vector<uint8_t> data(input, input + size);
  ByteReader options(Bytes(input, size).last(std::min(size, kOptionBytes)));
  if (options.byte() != 0) {
    fix_checksums(data);
  }
  find_type(data);
  Rig(data, false).push(DCT3D_CAPS, GST_FORMAT_TIME, frame_size);

  Rig pushed(data, false);
  const size_t chunk = 1 + size / 64 + options.byte();
  pushed.push("video/x-dct3d", GST_FORMAT_BYTES, [&](Bytes) { return chunk; });
  require(std::ranges::is_sorted(pushed.times_and_sizes(), {}, [](auto& b) { return b.first; }));

  Rig pulled(data, true);
  if (!pulled.wait_for_end()) {
    return 0;
  }
  // Only a file trusts a large group's size, so with small ones the two must agree.
  require(size > 4096 || pulled.times_and_sizes() == pushed.times_and_sizes());
  int flags = static_cast<int>(options.fixed(2)) & (GST_SEEK_FLAG_INSTANT_RATE_CHANGE - 1);
  flags |= flags & GST_SEEK_FLAG_SNAP_NEAREST ? GST_SEEK_FLAG_KEY_UNIT : 0;
  const double rate = options.byte() % 2 ? -1 : 1;
  const uint8_t from = options.byte();
  if (pulled.seek(rate, flags, from, options.byte())) {
    pulled.wait_for_end();
  }
  return 0;
}
