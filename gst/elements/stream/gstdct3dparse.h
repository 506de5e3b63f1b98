// dct3dparse, the parser element.
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

#define GST_TYPE_DCT3D_PARSE (gst_dct3d_parse_get_type())
G_DECLARE_FINAL_TYPE(GstDct3dParse, gst_dct3d_parse, GST, DCT3D_PARSE, GstElement)

GST_ELEMENT_REGISTER_DECLARE(dct3dparse);

G_END_DECLS
