test('pasted text',
  executable('pasted', 'pasted.cpp', dependencies: [check_dep, codec_dep, tracking_dep]),
  env: test_env)
