element_sources += files('frame_clock.cpp', 'gstdct3dmotion.cpp', 'watch.cpp')
element_deps += motion_dep
