element_sources = files('enums.cpp')
element_deps = [core_dep, gst_dep, gst_video_dep]

foreach area : ['codec', 'stream', 'tracking']
  if fs.exists(area / 'meson.build')
    subdir(area)
  endif
endforeach
