// Makes RGB of a whole decoded picture.
#pragma once

#include "codec/format/format.h"
#include "codec/format/picture.h"

namespace dct3d {

/// For video that is not 4:4:4, where a shifted tile lacks the chroma of its last pixels. `from` is
/// planar. A pixel takes the chroma sample that covers it.
void convert_to_rgb(const VideoFormat& format, const Picture<const uint8_t>& from,
                    const Picture<uint8_t>& to);

}  // namespace dct3d
