foreach name : ['damage', 'formats', 'pools', 'properties', 'timing']
  test('element ' + name,
    executable(name, name + '.cpp', dependencies: [support_dep, codec_dep]),
    depends: plugin,
    env: test_env,
    timeout: 120)
endforeach
