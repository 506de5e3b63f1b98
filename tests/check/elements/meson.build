foreach name : ['formats']
  test('element ' + name,
    executable(name, name + '.cpp', dependencies: [support_dep, codec_dep]),
    depends: plugin,
    env: test_env)
endforeach
