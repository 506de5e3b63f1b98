element_sources += files('gstdct3ddec.cpp', 'gstdct3denc.cpp', 'held_frame.cpp', 'output_format.cpp')
