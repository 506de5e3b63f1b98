foreach name : ['bitstream', 'coding']
  test(name, executable(name, name + '.cpp', dependencies: [check_dep, codec_dep]), env: test_env)
endforeach
