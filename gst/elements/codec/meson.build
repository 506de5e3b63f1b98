decoder_sources = files(
  'allocation.cpp',
  'decoder_output.cpp',
  'gstdct3ddec.cpp',
  'output_format.cpp',
  'picture_memory.cpp',
  'presenter.cpp',
)
element_sources += decoder_sources + files(
  'alarm.cpp',
  'encoder_properties.cpp',
  'gstdct3denc.cpp',
  'held_frame.cpp',
)
