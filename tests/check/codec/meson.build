foreach name : ['bitstream', 'coding', 'golden']
  program = executable(name, name + '.cpp',
    cpp_args: '-DGOLDEN_FOLDER="@0@"'.format(meson.current_source_dir() / 'golden'),
    dependencies: [check_dep, codec_dep],
  )
  test(name, program, env: test_env)
endforeach
