element_sources = files('enums.cpp', 'video_format.cpp')
element_deps = [codec_dep, gst_dep, gst_video_dep]

foreach area : ['codec', 'stream', 'rtp', 'tracking']
  if fs.exists(area / 'meson.build')
    subdir(area)
  endif
endforeach
