foreach name : ['damage', 'formats', 'live', 'playback', 'pools', 'properties', 'refusals', 'rgb', 'timing']
  test('element ' + name,
    executable(name, name + '.cpp', link_with: element_parts, dependencies: [support_dep, codec_dep]),
    depends: plugin,
    env: test_env,
    timeout: 120)
endforeach
