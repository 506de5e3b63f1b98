foreach name : ['bitstream', 'canvas', 'coding', 'golden', 'live', 'loss', 'staleness']
  program = executable(name, name + '.cpp',
    # These draw many pixels, which pays for a little optimisation.
    cpp_args: ['-O1', '-DGOLDEN_FOLDER="@0@"'.format(meson.current_source_dir() / 'golden')],
    dependencies: [check_dep, codec_dep],
  )
  test(name, program, env: test_env, timeout: 120)
endforeach
