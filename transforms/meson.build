# The plugin and the tests link the core statically, so that libdct3d exports its public API only.
core = static_library('dct3d-core', 'transform.cpp', include_directories: source_includes, pic: true)
core_dep = declare_dependency(link_with: core, include_directories: source_includes)

if fs.exists('library/meson.build')
  subdir('library')
endif
