if not check_dep.found()
  subdir_done()
endif

areas = ['transforms', 'library', 'codec', 'tracking']
if gst_dep.found() and gst_check_dep.found() and gst_app_dep.found()
  areas = ['support'] + areas + ['elements', 'stream', 'rtp', 'manual']
endif

foreach area : areas
  if fs.exists(area / 'meson.build')
    subdir(area)
  endif
endforeach
