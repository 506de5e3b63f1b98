// GObject enumerations for the properties that several elements share.
#pragma once

#include <gst/gst.h>

/// Values are those of dct3d::Transform.
GType gst_dct3d_transform_get_type();
#define GST_TYPE_DCT3D_TRANSFORM (gst_dct3d_transform_get_type())

/// Values are those of dct3d::Backend.
GType gst_dct3d_backend_get_type();
#define GST_TYPE_DCT3D_BACKEND (gst_dct3d_backend_get_type())
