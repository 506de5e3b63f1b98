subdir('library')
if gst_dep.found()
  subdir('codec')
  subdir('rtp')
  subdir('tracking')
endif
