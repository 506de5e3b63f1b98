// The typefinder for bare dct3d streams.
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

GST_TYPE_FIND_REGISTER_DECLARE(dct3d);

G_END_DECLS
