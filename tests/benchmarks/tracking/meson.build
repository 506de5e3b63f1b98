without_memory = executable('without-memory', 'without_memory.cpp', dependencies: tracking_dep)

# Python cannot load a plugin that was built with a sanitizer.
if gst_dep.found() and get_option('b_sanitize') == 'none'
  test('tracking benchmark', find_program('/usr/bin/python3', 'python3'),
    args: ['-B', files('benchmark_test.py')],
    depends: [plugin, without_memory],
    workdir: meson.project_build_root(),
    env: test_env)
endif
