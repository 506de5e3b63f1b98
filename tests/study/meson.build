# The study times kernels that libdct3d hides, so it takes the library's objects, not its exports.
study_deps = [measuring_dep, codec_dep]
study_methods = static_library('study-methods', 'merit.cpp', 'motion.cpp', 'scheme.cpp',
  objects: libdct3d.extract_all_objects(recursive: false),
  dependencies: study_deps)

study = executable('study', 'study.cpp', 'speed.cpp', 'tables.cpp',
  cpp_args: '-DFIGURES_SCRIPT="@0@"'.format(meson.current_source_dir() / 'figures.py'),
  link_with: study_methods,
  dependencies: study_deps)

if check_dep.found()
  test('study',
    executable('published', 'published.cpp',
      link_with: study_methods,
      dependencies: [check_dep, study_deps]),
    env: test_env)
endif
