// dct3denc, the encoder element.
#pragma once

#include <gst/video/video.h>

G_BEGIN_DECLS

#define GST_TYPE_DCT3D_ENC (gst_dct3d_enc_get_type())
G_DECLARE_FINAL_TYPE(GstDct3dEnc, gst_dct3d_enc, GST, DCT3D_ENC, GstVideoEncoder)

GST_ELEMENT_REGISTER_DECLARE(dct3denc);

G_END_DECLS
