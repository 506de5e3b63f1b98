// Collects a group's pieces, and makes a valid group of whatever came.
#include "elements/rtp/reassembler.h"

#include <algorithm>
#include <string>
#include <utility>

#include "codec/format/error.h"
#include "codec/format/slice.h"
#include "codec/format/tiling.h"

namespace dct3d::rtp {
namespace {

/// A serial further back than this is a restarted sender's, not a straggler's.
constexpr uint16_t kMaxGroupsLate = 32;

/// The checksums tell whole slices from those that lost a piece.
std::vector<uint8_t> salvage(GroupHeader& header, Bytes pieces) {
  std::vector<Slice> slices;
  find_slices(pieces, Tiling(header.format).tile_count(), slices);
  header.payload_size = 0;
  for (const Slice& slice : slices) {
    header.payload_size += slice.whole.size();
  }
  std::vector<uint8_t> bytes;
  bytes.reserve(kMaxHeaderSize + header.payload_size);
  write_header(header, bytes);
  for (const Slice& slice : slices) {
    ByteWriter(bytes).bytes(slice.whole);
  }
  return bytes;
}

}  // namespace

void Reassembler::Partial::add_to_header(size_t offset, Bytes piece) {
  for (size_t i = 0; i < piece.size() && offset + i < front.size(); i++) {
    front[offset + i] = piece[i];
    known.set(offset + i);
  }
  while (known_size < front.size() && known[known_size]) {
    known_size++;
  }
  const Bytes start = Bytes(front).first(known_size);
  if (start.size() >= kHeaderPrefixSize && header_size(start).value_or(0) <= start.size()) {
    header = read_header(start);
  }
}

bool Reassembler::Partial::is_whole() const {
  if (!header || bytes.size() != end) {
    return false;
  }
  const size_t size = *header_size(front);
  // The copy of the header may have stood in for a damaged first one.
  return end == size + header->payload_size &&
         std::equal(front.begin(), front.begin() + size, bytes.begin());
}

bool Reassembler::is_past(const Identity& group) const {
  if (!latest_ || latest_->source != group.source) {
    return false;
  }
  const auto age = static_cast<uint16_t>(latest_->serial - group.serial);
  return age == 0 ? !is_open() : age <= kMaxGroupsLate;
}

void Reassembler::add(Packet packet) {
  const Descriptor descriptor = read_descriptor(packet.payload);
  const Bytes piece = packet.payload.subspan(kDescriptorSize);
  if (uint64_t{descriptor.offset} + piece.size() > kMaxGroupSize) {
    throw UnsupportedStream("a packet lies past the limit of " +
                            std::to_string(kMaxGroupSize >> 20) + " MiB for a group");
  }
  const Identity group = {packet.source, descriptor.serial};
  if (is_past(group)) {
    return;
  }
  if (group != latest_) {
    close();
    latest_ = group;
    partial_.emplace(Partial{packet.time});
  }

  if (!partial_->capture.is_known()) {
    partial_->capture = std::move(packet.capture);
  }
  if (descriptor.offset >= partial_->end) {
    ByteWriter(partial_->bytes).bytes(piece);
    partial_->end = descriptor.offset + piece.size();
  }
  if (!partial_->header && descriptor.offset < kMaxHeaderSize) {
    partial_->add_to_header(descriptor.offset, piece);
  }
  if (packet.marker || partial_->is_whole()) {
    close();
  }
}

void Reassembler::close() {
  if (partial_ && partial_->header) {
    const bool whole = partial_->is_whole();
    GroupHeader& header = *partial_->header;
    std::vector<uint8_t> bytes =
        whole ? std::move(partial_->bytes) : salvage(header, partial_->bytes);
    finished_.push_back({header, std::move(bytes), whole, latest_->source, partial_->time,
                         std::move(partial_->capture)});
  }
  partial_.reset();
}

std::optional<ReceivedGroup> Reassembler::take() {
  if (finished_.empty()) {
    return std::nullopt;
  }
  ReceivedGroup group = std::move(finished_.front());
  finished_.pop_front();
  return group;
}

}  // namespace dct3d::rtp
