// What the fuzzers share: their set-up, and ways to mend and divide an input.
#pragma once

#include <gst/gst.h>

#include <cstdlib>
#include <cstring>
#include <utility>

#include "codec/format/header.h"
#include "codec/format/slice.h"

namespace dct3d::fuzzing {

inline void require(bool condition) {
  if (!condition) {
    std::abort();
  }
}

/// With no plugins, and with every GLib warning a find.
inline void start_gstreamer() {
  g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
  gst_init(nullptr, nullptr);
  // GLib's own fatal errors raise a signal for which libFuzzer saves no input.
  g_log_set_default_handler(
      [](const gchar* domain, GLogLevelFlags level, const gchar* message, gpointer) {
        g_log_default_handler(domain, level, message, nullptr);
        if (level & (G_LOG_LEVEL_ERROR | G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING)) {
          std::abort();
        }
      },
      nullptr);
}

/// Otherwise nearly every mutation would end at a checksum.
inline void fix_checksums(std::span<uint8_t> rest) {
  while (!rest.empty()) {
    const std::optional<Slice> slice = peek_slice(rest);
    const size_t size = slice ? slice->whole.size() : header_size(rest).value_or(0);
    const bool found = size > 0 && size <= rest.size();
    if (found) {
      const uint32_t sum = GUINT32_TO_LE(checksum(rest.first(size - kChecksumSize)));
      std::memcpy(&rest[size - kChecksumSize], &sum, kChecksumSize);
    }
    rest = rest.subspan(found ? size : 1);
  }
}

/// As a container would cut the stream: before anything that looks like a header or a marker.
inline size_t frame_size(Bytes rest) {
  size_t size = 1;
  while (size < rest.size() && !header_size(rest.subspan(size)) &&
         !read_marker(rest.subspan(size))) {
    size++;
  }
  return size;
}

inline Bytes take_frame(Bytes& rest) {
  const size_t size = frame_size(rest);
  return std::exchange(rest, rest.subspan(size)).first(size);
}

}  // namespace dct3d::fuzzing
