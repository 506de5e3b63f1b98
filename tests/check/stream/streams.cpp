// Makes, damages and compares bare streams.
#include "tests/check/stream/streams.h"

#include <algorithm>
#include <random>

#include "elements/caps.h"

namespace dct3d::test {

Data bare(const Buffers& stream) {
  Data data;
  for (const BufferPtr& buffer : stream) {
    data = std::move(data) + bytes_of(buffer.get());
  }
  return data;
}

size_t offset_of(const Buffers& stream, size_t frame) {
  return bare(slice(stream, 0, frame)).size();
}

Data operator+(Data first, const Data& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Data part(const Data& data, size_t from, size_t to) {
  return {data.data() + from, data.data() + std::min(to, data.size())};
}

Data noise(size_t size) {
  Data data(size);
  std::ranges::generate(data, std::mt19937(1));
  return data;
}

void edit_header(BufferPtr& group, const std::function<void(GroupHeader&)>& edit) {
  const Data bytes = bytes_of(group.get());
  GroupHeader header = read_header(bytes);
  edit(header);
  Data edited;
  write_header(header, edited);
  group = buffer_of(edited + part(bytes, header_size(bytes).value_or(0)), group.get());
}

void edit_headers(Buffers& stream, const std::function<void(GroupHeader&)>& edit) {
  for (BufferPtr& buffer : stream) {
    if (gst_buffer_get_size(buffer.get()) > kMarkerSize) {
      edit_header(buffer, edit);
    }
  }
}

void set_header_byte(BufferPtr& group, size_t index, uint8_t value) {
  Data bytes = bytes_of(group.get());
  const size_t size = header_size(bytes).value_or(0);
  bytes.at(index) = value;
  Data header;
  ByteWriter writer(header);
  writer.bytes(Bytes(bytes).first(size - kChecksumSize));
  writer.seal();
  group = buffer_of(header + part(bytes, size), group.get());
}

Buffers slice(const Buffers& buffers, size_t from, size_t to) {
  Buffers some;
  for (size_t i = from; i < std::min(to, buffers.size()); i++) {
    some.push_back(share(buffers[i]));
  }
  return some;
}

Buffers operator+(Buffers first, Buffers second) {
  std::ranges::move(second, std::back_inserter(first));
  return first;
}

void assert_same_bytes(const Buffers& actual, const Buffers& expected) {
  ck_assert_uint_eq(actual.size(), expected.size());
  for (size_t i = 0; i < actual.size(); i++) {
    ck_assert_msg(bytes_of(actual[i].get()) == bytes_of(expected[i].get()), "buffer %zu differs",
                  i);
  }
}

void assert_steady(const Buffers& buffers, GstClockTime start, GstClockTime step) {
  ck_assert(!buffers.empty());
  for (size_t i = 0; i < buffers.size(); i++) {
    ck_assert_uint_eq(buffers[i]->pts, start + i * step);
    ck_assert_uint_eq(buffers[i]->duration, step);
  }
}

GstClockTime duration_of(const Pipeline& pipeline) {
  gint64 duration = 0;
  ck_assert(gst_element_query_duration(pipeline.get(), GST_FORMAT_TIME, &duration));
  return duration;
}

GstSegment segment_of(const Pipeline& pipeline) {
  const ObjectPtr<GstPad> pad(gst_element_get_static_pad(pipeline.element("out").get(), "sink"));
  GstSegment segment;
  gst_event_copy_segment(EventPtr(gst_pad_get_sticky_event(pad.get(), GST_EVENT_SEGMENT, 0)).get(),
                         &segment);
  return segment;
}

std::string playback_of(const TempFile& file) {
  return "filesrc " + file.location() + " ! decodebin ! video/x-raw ! appsink name=out";
}

void mux(const Buffers& stream, const std::string& muxer, const TempFile& file) {
  Pipeline pipeline("appsrc name=in ! dct3dparse ! " + muxer + " ! filesink " + file.location());
  pipeline.feed(DCT3D_CAPS, stream);
  pipeline.play();
}

}  // namespace dct3d::test
