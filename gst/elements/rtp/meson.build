gst_rtp_dep = dependency('gstreamer-rtp-1.0', version: gst_version, include_type: 'system')

rtp_depayloader_sources = files(
  'capture_time.cpp',
  'gstrtpdct3ddepay.cpp',
  'payload.cpp',
  'playout.cpp',
  'reassembler.cpp',
)
element_sources += rtp_depayloader_sources + files('gstrtpdct3dpay.cpp')
element_deps += gst_rtp_dep
