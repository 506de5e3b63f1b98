docs = meson.project_source_root() / 'docs'
test('manual elements', python, args: [files('reference.py'), docs / 'elements.md'],
  depends: plugin, env: test_env)
foreach page : ['files', 'motion', 'pipelines', 'rtp']
  test('manual ' + page, python, args: [files('pipelines.py'), docs / page + '.md'],
    depends: plugin, env: test_env, timeout: 120)
endforeach
foreach page, input : {'files': 'movie.mp4', 'pipelines': 'input.webm'}
  test('manual ' + page + ' with awkward input', python,
    args: [files('pipelines.py'), docs / page + '.md', input],
    depends: plugin, env: test_env, timeout: 120)
endforeach
test('manual key request', python, args: [files('key_request.py'), docs / 'rtp.md'],
  depends: plugin, env: test_env, timeout: 120)
if is_variable('command')
  test('manual command', python, args: [files('pipelines.py'), docs / 'command.md'],
    depends: [command, plugin], env: command_env, timeout: 120)
endif
