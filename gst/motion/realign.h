// Undoes a stream's shift of the whole picture, on the features themselves.
#pragma once

#include "codec/format/header.h"
#include "motion/strips.h"

namespace dct3d::motion {

/// The encoder shifts a shaking picture, and takes the shift back at each key group, so its blocks
/// have no fixed place. A block of the picture lies in four of them, and is estimated from their
/// low frequencies.
void realign(const Features& coded, Shift shift, Features& picture);

}  // namespace dct3d::motion
