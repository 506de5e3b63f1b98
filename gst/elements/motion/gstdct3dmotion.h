// dct3dmotion, the element that finds what moves.
#pragma once

#include <gst/base/gstbasetransform.h>

G_BEGIN_DECLS

#define GST_TYPE_DCT3D_MOTION (gst_dct3d_motion_get_type())
G_DECLARE_FINAL_TYPE(GstDct3dMotion, gst_dct3d_motion, GST, DCT3D_MOTION, GstBaseTransform)

GST_ELEMENT_REGISTER_DECLARE(dct3dmotion);

G_END_DECLS
