// rtpdct3ddepay, the RTP depayloader element.
#pragma once

#include <gst/rtp/rtp.h>

G_BEGIN_DECLS

#define GST_TYPE_RTP_DCT3D_DEPAY (gst_rtp_dct3d_depay_get_type())
G_DECLARE_FINAL_TYPE(GstRtpDct3dDepay, gst_rtp_dct3d_depay, GST, RTP_DCT3D_DEPAY,
                     GstRTPBaseDepayload)

GST_ELEMENT_REGISTER_DECLARE(rtpdct3ddepay);

G_END_DECLS
