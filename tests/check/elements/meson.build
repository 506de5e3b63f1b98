foreach name : ['damage', 'formats', 'pools', 'properties', 'timing']
  test('element ' + name,
    executable(name, name + '.cpp', dependencies: [support_dep, codec_dep],
      override_options: ['optimization=1']),
    depends: plugin,
    env: test_env,
    timeout: 120)
endforeach
