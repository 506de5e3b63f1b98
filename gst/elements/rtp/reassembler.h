// Puts groups together from the packets that arrive.
#pragma once

#include <array>
#include <bitset>
#include <deque>
#include <optional>
#include <vector>

#include "codec/format/header.h"
#include "elements/rtp/capture_time.h"
#include "elements/rtp/payload.h"

namespace dct3d::rtp {

struct Packet {
  uint32_t source;  ///< The SSRC.
  bool marker;
  uint64_t time;  ///< On the receiver's timeline, in nanoseconds.
  Bytes payload;
  CaptureTime capture;
};

struct ReceivedGroup {
  GroupHeader header;
  std::vector<uint8_t> bytes;  ///< A valid group: the header, and the slices that came whole.
  bool whole;
  uint32_t source;
  uint64_t time;        ///< Of its first packet to arrive.
  CaptureTime capture;  ///< Of the first packet that had one.
};

/// Holds one group at a time. A piece that comes after a later one counts as lost.
class Reassembler {
 public:
  /// Throws DamagedStream or UnsupportedStream for a packet that is of no use, and can go on.
  void add(Packet packet);
  /// Stops waiting for the rest of the group.
  void close();
  bool is_open() const { return partial_.has_value(); }

  /// The next finished group. One whose header never came is not among them.
  std::optional<ReceivedGroup> take();

 private:
  struct Identity {
    uint32_t source;
    uint16_t serial;
    bool operator==(const Identity&) const = default;
  };

  struct Partial {
    void add_to_header(size_t offset, Bytes piece);
    bool is_whole() const;

    uint64_t time;
    CaptureTime capture{};
    std::vector<uint8_t> bytes{};  ///< The pieces end to end, with no room left for lost ones.
    size_t end = 0;                ///< Where in the group the last of them ends.
    std::array<uint8_t, kMaxHeaderSize> front{};  ///< From either copy of the header.
    std::bitset<kMaxHeaderSize> known{};
    size_t known_size = 0;  ///< Of the start of `front`.
    std::optional<GroupHeader> header{};
  };

  bool is_past(const Identity& group) const;

  std::optional<Identity> latest_;
  std::optional<Partial> partial_;
  std::deque<ReceivedGroup> finished_;
};

}  // namespace dct3d::rtp
