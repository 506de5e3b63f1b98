// rtpdct3dpay, the RTP payloader element.
#pragma once

#include <gst/rtp/rtp.h>

G_BEGIN_DECLS

#define GST_TYPE_RTP_DCT3D_PAY (gst_rtp_dct3d_pay_get_type())
G_DECLARE_FINAL_TYPE(GstRtpDct3dPay, gst_rtp_dct3d_pay, GST, RTP_DCT3D_PAY, GstRTPBasePayload)

GST_ELEMENT_REGISTER_DECLARE(rtpdct3dpay);

G_END_DECLS
