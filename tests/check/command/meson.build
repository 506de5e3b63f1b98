command_env = environment(test_variables + {'DCT3D_TOOLS': fs.parent(command.full_path())})
command_env.prepend('PATH', fs.parent(command.full_path()))
foreach name : ['converting', 'watching', 'cluster']
  test('command ' + name, python, args: files(name + '.py'),
    depends: [command, demo, plugin], env: command_env, timeout: 300)
endforeach
