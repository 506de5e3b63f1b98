if not get_option('fuzzers') or not gst_dep.found()
  subdir_done()
endif
if cpp.get_id() != 'clang'
  error('The fuzzers need Clang: set CC=clang and CXX=clang++')
endif

executable('fuzz-seeds', 'seeds.cpp', dependencies: codec_dep)

subdir('decoder')
subdir('parser')
subdir('depayloader')
