// dct3ddec, the decoder element.
#pragma once

#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_TYPE_DCT3D_DEC (gst_dct3d_dec_get_type())
G_DECLARE_FINAL_TYPE(GstDct3dDec, gst_dct3d_dec, GST, DCT3D_DEC, GstVideoDecoder)

GST_ELEMENT_REGISTER_DECLARE(dct3ddec);

G_END_DECLS
