if not check_dep.found()
  subdir_done()
endif

foreach area : ['transforms', 'library', 'codec', 'elements', 'stream', 'rtp', 'tracking', 'manual']
  if fs.exists(area / 'meson.build')
    subdir(area)
  endif
endforeach
