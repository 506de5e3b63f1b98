// dct3doverlay, the element that draws regions of interest.
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_TYPE_DCT3D_OVERLAY (gst_dct3d_overlay_get_type())
G_DECLARE_FINAL_TYPE(GstDct3dOverlay, gst_dct3d_overlay, GST, DCT3D_OVERLAY, GstBin)

GST_ELEMENT_REGISTER_DECLARE(dct3doverlay);

G_END_DECLS
