// Fuzzes rtpdct3ddepay, and checks that whatever comes out of it is a valid stream.
//
// An input is a bare stream, so any small .dct3d file is a seed. Its bytes, read from the end
// backwards, also say how it is sent and what befalls each packet.
#include <gst/check/gstharness.h>

#include <algorithm>
#include <vector>

#include "codec/format/header.h"
#include "elements/handles.h"
#include "elements/rtp/gstrtpdct3ddepay.h"
#include "elements/rtp/payload.h"
#include "tests/fuzz/fuzzing.h"

using namespace dct3d;
using namespace dct3d::fuzzing;
using namespace dct3d::rtp;

namespace {

/// Any other value leaves a packet alone.
enum class Fate : uint8_t {
  kDrop = 1,
  kReportLost,
  kRepeat,
  kDelay,
  kGarble,
  kTruncate,
  kFlipMarker,
  kNewSource,
  kNewSequence,
  kNewTime,
  kFlush,
};

class Sender {
 public:
  Sender(GstHarness* harness, ByteReader& script) : harness_(harness), script_(script) {}

  void send_group(Bytes group, size_t room) {
    const size_t start = std::min(header_size(group).value_or(group.size()), group.size());
    const std::vector<Piece> pieces = packetise(group.first(start), group.subspan(start), room);
    for (const Piece& piece : pieces) {
      std::vector<uint8_t> payload;
      ByteWriter out(payload);
      out.bytes(
          write_descriptor({.serial = serial_, .offset = static_cast<uint32_t>(piece.offset)}));
      out.bytes(group.subspan(piece.offset, piece.size));
      send(payload, &piece == &pieces.back());
    }
    serial_++;
    time_ += GST_SECOND / 3;
  }

 private:
  void send(std::vector<uint8_t>& payload, bool marker) {
    sequence_++;
    switch (static_cast<Fate>(script_.byte() % 32)) {
      case Fate::kReportLost:
        gst_harness_push_event(
            harness_, gst_event_new_custom(GST_EVENT_CUSTOM_DOWNSTREAM,
                                           gst_structure_new("GstRTPPacketLost", "timestamp",
                                                             G_TYPE_UINT64, time_, nullptr)));
        return;
      case Fate::kDrop:
        return;
      case Fate::kRepeat:
        push(packet(payload, marker));
        break;
      case Fate::kDelay:
        return push(std::exchange(delayed_, packet(payload, marker)));
      case Fate::kGarble: {
        uint8_t& victim = payload[script_.byte() % payload.size()];
        victim ^= script_.byte();
        break;
      }
      case Fate::kTruncate:
        payload.resize(script_.byte() % payload.size());
        break;
      case Fate::kFlipMarker:
        marker = !marker;
        break;
      case Fate::kNewSource:
        source_ = script_.byte();
        break;
      case Fate::kNewSequence:
        sequence_ = script_.fixed(2);
        break;
      case Fate::kNewTime:
        time_ = unfold_sign(script_.varint());
        break;
      case Fate::kFlush:
        flush();
        break;
    }
    push(packet(payload, marker));
  }

  BufferPtr packet(const std::vector<uint8_t>& payload, bool marker) const {
    BufferPtr buffer(gst_rtp_buffer_new_allocate(payload.size(), 0, 0));
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
    require(gst_rtp_buffer_map(buffer.get(), GST_MAP_WRITE, &rtp));
    gst_rtp_buffer_set_ssrc(&rtp, source_);
    gst_rtp_buffer_set_seq(&rtp, sequence_);
    gst_rtp_buffer_set_marker(&rtp, marker);
    std::ranges::copy(payload, static_cast<uint8_t*>(gst_rtp_buffer_get_payload(&rtp)));
    gst_rtp_buffer_unmap(&rtp);
    buffer->pts = time_;
    return buffer;
  }

  void push(BufferPtr buffer) const {
    require(!buffer || gst_harness_push(harness_, buffer.release()) == GST_FLOW_OK);
  }

  void flush() const {
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_harness_push_event(harness_, gst_event_new_flush_start());
    gst_harness_push_event(harness_, gst_event_new_flush_stop(TRUE));
    gst_harness_push_event(harness_, gst_event_new_segment(&segment));
  }

  GstHarness* harness_;
  ByteReader& script_;
  uint32_t source_ = 0;
  uint16_t sequence_ = 0;
  uint16_t serial_ = 0;
  GstClockTime time_ = 0;
  BufferPtr delayed_;
};

/// A header that cannot be read throws, and so ends the run.
void check_output(GstHarness* harness) {
  for (bool first = true; const BufferPtr head{gst_harness_try_pull(harness)}; first = false) {
    const MappedBuffer group(head.get());
    const GroupHeader header = read_header(group.bytes());
    require(group.bytes().size() == *header_size(group.bytes()) + header.payload_size);
    const bool starts = !GST_BUFFER_FLAG_IS_SET(head.get(), GST_BUFFER_FLAG_DELTA_UNIT);
    require(starts ? header.key || header.refresh.count > 0 : !header.starts_round() && !first);
    for (size_t t = 1; t < header.frame_count; t++) {
      const BufferPtr marker(gst_harness_try_pull(harness));
      require(marker && std::ranges::equal(MappedBuffer(marker.get()).bytes(),
                                           write_marker(header.number, t)));
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  start_gstreamer();
  require(GST_ELEMENT_REGISTER(rtpdct3ddepay, nullptr));
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* input, size_t size) {
  std::vector<uint8_t> data(input, input + size);
  const std::vector<uint8_t> backwards(data.rbegin(), data.rend());
  ByteReader script(backwards);
  const uint8_t options = script.byte();
  const size_t room = 9 + 6 * script.byte();
  if (options & 1) {
    fix_checksums(data);
  }

  const Handle<GstHarness, gst_harness_teardown> harness(gst_harness_new("rtpdct3ddepay"));
  // Without a reorder window the base class passes on late and repeated packets too.
  g_object_set(harness->element, "request-keyframe", (options & 2) != 0, "wait-for-keyframe",
               (options & 4) != 0, "max-reorder", options & 8 ? 0 : 100, nullptr);
  gst_harness_set_src_caps_str(harness.get(), DCT3D_RTP_CAPS);

  Sender sender(harness.get(), script);
  for (Bytes rest = data; !rest.empty();) {
    if (const Bytes frame = take_frame(rest); frame.size() != kMarkerSize) {
      sender.send_group(frame, room);
    }
  }
  gst_harness_push_event(harness.get(), gst_event_new_eos());
  check_output(harness.get());
  return 0;
}
