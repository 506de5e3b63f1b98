codec_element_sources = files(
  'alarm.cpp',
  'allocation.cpp',
  'decoder_output.cpp',
  'encoder_properties.cpp',
  'gstdct3ddec.cpp',
  'gstdct3denc.cpp',
  'held_frame.cpp',
  'output_format.cpp',
  'picture_memory.cpp',
  'presenter.cpp',
)
element_sources += codec_element_sources
