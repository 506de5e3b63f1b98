// Streams with slices of chosen sizes, and both ends of an RTP link for them.
#include "tests/check/rtp/link.h"

#include <algorithm>
#include <random>

#include "codec/format/slice.h"

namespace dct3d::test {

uint32_t Field::read(const ByteString& packet) const {
  uint32_t value = 0;
  for (size_t i = 0; i < size; i++) {
    value = value << 8 | packet.at(position + i);
  }
  return value;
}

void Field::write(ByteString& packet, uint32_t value) const {
  for (size_t i = size; i-- > 0; value >>= 8) {
    packet.at(position + i) = static_cast<uint8_t>(value);
  }
}

FakeGroup::FakeGroup(uint32_t number, const std::vector<size_t>& slice_sizes)
    : header{.format = {.width = 1920, .height = 1080, .frame_rate = {25, 1}},
             .number = number,
             .key = number % 4 == 0,
             .frame_count = kGroupFrames} {
  for (size_t t = 0; t < kGroupFrames; t++) {
    header.frames[t] = {(number * kGroupFrames + t) * kFrameTime, kFrameTime};
  }
  std::minstd_rand random(number + 1);
  for (const size_t size : slice_sizes) {
    ByteString bits(size);
    std::ranges::generate(bits, std::ref(random));
    const size_t tile = slices.size();
    write_slice(tile, 1, bits, slices.emplace_back());
  }
}

ByteString FakeGroup::bytes() const {
  GroupHeader sized = header;
  for (const ByteString& slice : slices) {
    sized.payload_size += slice.size();
  }
  ByteString result;
  write_header(sized, result);
  for (const ByteString& slice : slices) {
    ByteWriter(result).bytes(slice);
  }
  return result;
}

FakeGroups fake_groups(uint32_t count) {
  FakeGroups groups;
  for (uint32_t number = 0; number < count; number++) {
    groups.emplace_back(number);
  }
  return groups;
}

Buffers stream_of(const FakeGroups& groups) {
  Buffers stream;
  for (const FakeGroup& group : groups) {
    for (size_t t = 0; t < group.header.frame_count; t++) {
      const BufferPtr& buffer = stream.emplace_back(
          t == 0 ? buffer_of(group.bytes()) : buffer_of(write_marker(group.header.number, t)));
      buffer->pts = buffer->dts = group.header.frames[t].time;
      buffer->duration = group.header.frames[t].duration;
      if (t > 0 || !group.header.key) {
        GST_BUFFER_FLAG_SET(buffer.get(), GST_BUFFER_FLAG_DELTA_UNIT);
      }
    }
  }
  return stream;
}

Buffers payload(const Buffers& stream, const std::string& properties) {
  const Harness sender("rtpdct3dpay " + properties, DCT3D_CAPS);
  sender.push_all(stream);
  return sender.pull();
}

Buffers Receiver::receive(const Buffers& packets, const std::vector<size_t>& indices) const {
  for (const size_t index : indices) {
    ck_assert_int_eq(push(share(packets.at(index))), GST_FLOW_OK);
  }
  return pull();
}

Buffers Receiver::receive_without(const Buffers& packets, const std::vector<size_t>& lost) const {
  std::vector<size_t> indices;
  for (size_t i = 0; i < packets.size(); i++) {
    if (std::ranges::count(lost, i) == 0) {
      indices.push_back(i);
    }
  }
  return receive(packets, indices);
}

void assert_same_stream(const Buffers& actual, const Buffers& expected) {
  ck_assert_uint_eq(actual.size(), expected.size());
  for (size_t i = 0; i < actual.size(); i++) {
    ck_assert_msg(bytes_of(actual[i].get()) == bytes_of(expected[i].get()), "frame %zu differs", i);
    ck_assert_uint_eq(actual[i]->pts, expected[i]->pts);
    ck_assert_uint_eq(actual[i]->dts, expected[i]->dts);
    ck_assert_uint_eq(actual[i]->duration, expected[i]->duration);
    ck_assert(is_key(actual[i]) == is_key(expected[i]));
  }
}

}  // namespace dct3d::test
