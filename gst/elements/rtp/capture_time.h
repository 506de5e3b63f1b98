// Capture times, which packets carry for a group's first frame in metas or a header extension.
#pragma once

#include <gst/rtp/rtp.h>

#include <optional>
#include <vector>

#include "codec/format/header.h"
#include "elements/handles.h"

namespace dct3d::rtp {

/// The id that the caps give to the ntp-64 header extension of RFC 6051.
std::optional<guint8> ntp_extension_id(const GstCaps* caps);

/// One moment, by each clock that it is known by.
class CaptureTime {
 public:
  CaptureTime() = default;
  /// From the packet's extension and its reference timestamp metas.
  CaptureTime(GstRTPBuffer* packet, std::optional<guint8> extension_id);

  bool is_known() const { return !readings_.empty(); }

  /// Makes the buffer's reference timestamp metas those of a frame in a group that starts now.
  void write(GstBuffer* buffer, const GroupHeader& header, size_t index) const;

 private:
  struct Reading {
    CapsPtr clock;
    GstClockTime time;
    GstClockTime duration;
  };

  void add(GstCaps* clock, GstClockTime time, GstClockTime duration);

  std::vector<Reading> readings_;
};

}  // namespace dct3d::rtp
