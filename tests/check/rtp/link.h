// Streams with slices of chosen sizes, and both ends of an RTP link for them.
#pragma once

#include "codec/format/header.h"
#include "elements/caps.h"
#include "elements/rtp/payload.h"
#include "tests/check/support/harness.h"

namespace dct3d::test {

using ByteString = std::vector<uint8_t>;

inline constexpr GstClockTime kFrameTime = 40 * GST_MSECOND;
inline constexpr size_t kRtpHeaderSize = 12;

/// A big-endian number in a packet.
struct Field {
  size_t position;
  size_t size;

  uint32_t read(const ByteString& packet) const;
  void write(ByteString& packet, uint32_t value) const;
};
inline constexpr Field kTimestamp = {4, 4};
inline constexpr Field kSerial = {kRtpHeaderSize + 1, 2};
inline constexpr Field kOffset = {kRtpHeaderSize + 3, 4};

/// A group whose slices have sound framing around meaningless bytes.
struct FakeGroup {
  /// Eight frames at 25 a second, with a key group at every fourth number.
  explicit FakeGroup(uint32_t number, const std::vector<size_t>& slice_sizes = {1000, 1000, 1000});

  ByteString bytes() const;

  GroupHeader header;
  std::vector<ByteString> slices;
};
using FakeGroups = std::vector<FakeGroup>;

/// Groups 0 to count - 1. By default each takes three packets, and one for the header's copy.
FakeGroups fake_groups(uint32_t count);

/// One buffer for each frame, as the encoder would push them.
Buffers stream_of(const FakeGroups& groups);

Buffers payload(const Buffers& stream, const std::string& properties = "");

struct Receiver : Harness {
  explicit Receiver(const std::string& description = "rtpdct3ddepay")
      : Harness(description, DCT3D_RTP_CAPS) {}

  /// Pushes the packets with these indices, and returns what comes out.
  Buffers receive(const Buffers& packets, const std::vector<size_t>& indices) const;
  /// Pushes all but those.
  Buffers receive_without(const Buffers& packets, const std::vector<size_t>& lost) const;
};

/// Compares bytes, timestamps, durations and key flags.
void assert_same_stream(const Buffers& actual, const Buffers& expected);

}  // namespace dct3d::test
