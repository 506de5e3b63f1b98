eigen_dep = dependency('eigen3', version: '>= 3.4', include_type: 'system')

libdct3d = shared_library('dct3d',
  'algebra.cpp', 'axis.cpp', 'exact.cpp', 'separable.cpp', 'tensor.cpp',
  dependencies: eigen_dep,
  include_directories: source_includes,
  link_whole: core,
  version: meson.project_version(),
  install: true,
)
install_subdir('../include/dct3d', install_dir: get_option('includedir'))
pkgconfig.generate(libdct3d,
  description: 'Exact and multiplierless DCTs of any dimension (C++20)')

dct3d_dep = declare_dependency(link_with: libdct3d, include_directories: '../include')
meson.override_dependency('dct3d', dct3d_dep)
