// Tells whether a picture's stamp means anything.
#include "codec/decoder/changes.h"

#include <atomic>

namespace dct3d {

Changes::Changes(const Tiling& tiling) : latest_(tiling.tile_count()), rows_(tiling.tile_count()) {
  static std::atomic<uint64_t> count = 0;
  valid_from_ = now_ = count++ << 36;
}

uint64_t Changes::begin_frame(const VideoFormat& format, Shift shift, uint64_t stamp) {
  now_++;
  if (format != format_ || shift != shift_) {
    valid_from_ = now_;
    format_ = format;
    shift_ = shift;
  }
  stamp_ = stamp >= valid_from_ && stamp < now_ ? stamp : 0;
  return now_;
}

}  // namespace dct3d
