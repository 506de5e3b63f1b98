// dct3dtracker, the element that follows objects.
#pragma once

#include <gst/base/gstbasetransform.h>

G_BEGIN_DECLS

#define GST_TYPE_DCT3D_TRACKER (gst_dct3d_tracker_get_type())
G_DECLARE_FINAL_TYPE(GstDct3dTracker, gst_dct3d_tracker, GST, DCT3D_TRACKER, GstBaseTransform)

GST_ELEMENT_REGISTER_DECLARE(dct3dtracker);

G_END_DECLS
