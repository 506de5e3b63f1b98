if not check_dep.found()
  subdir_done()
endif

foreach area : ['transforms', 'library', 'codec', 'elements', 'stream', 'tracking']
  if fs.exists(area / 'meson.build')
    subdir(area)
  endif
endforeach
