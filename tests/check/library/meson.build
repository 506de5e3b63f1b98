# Linked as a user would link it, so that a missing export fails here.
test('library',
  executable('library', 'library.cpp',
    dependencies: [check_dep, dct3d_dep],
    include_directories: source_includes),
  env: test_env)
