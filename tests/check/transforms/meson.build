test('kernels',
  executable('kernels', 'kernels.cpp',
    cpp_args: '-DORC_PROGRAMS="@0@"'.format(orc_programs[0].full_path()),
    dependencies: [check_dep, core_dep, orc_dep]),
  env: test_env)
test('packing', executable('packing', 'packing.cpp', dependencies: [check_dep, core_dep]),
  env: test_env)
