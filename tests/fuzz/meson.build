if not get_option('fuzzers') or not gst_dep.found()
  subdir_done()
endif
if cpp.get_id() != 'clang'
  error('The fuzzers need Clang: set CC=clang and CXX=clang++')
endif

executable('fuzz-seeds', 'seeds.cpp', dependencies: codec_dep)

foreach target : ['decoder', 'parser', 'depayloader']
  if fs.exists(target / 'meson.build')
    subdir(target)
  endif
endforeach
