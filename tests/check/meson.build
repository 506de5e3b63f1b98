if not check_dep.found()
  subdir_done()
endif

subdir('transforms')
subdir('library')
if gst_dep.found()
  subdir('support')
endif
subdir('codec')
subdir('tracking')
subdir('text')
if gst_dep.found()
  subdir('elements')
  subdir('stream')
  subdir('rtp')
  subdir('motion')
  if is_variable('command')
    subdir('command')
  endif
  subdir('manual')
  if analytics_dep.found()
    subdir('analytics')
  endif
endif
