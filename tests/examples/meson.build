subdir('library')
if gst_dep.found()
  subdir('codec')
  subdir('tracking')
endif
