rtp_test_deps = [support_dep, codec_dep, gst_rtp_dep]
rtp_test_support = static_library('rtp-test-support', 'link.cpp', dependencies: rtp_test_deps)

foreach name : ['sending', 'receiving', 'live']
  test('rtp ' + name,
    executable(name, name + '.cpp',
      cpp_args: '-DGOLDEN_FOLDER="@0@"'.format(meson.current_source_dir() / '../codec/golden'),
      link_with: rtp_test_support, dependencies: rtp_test_deps),
    depends: plugin,
    env: test_env)
endforeach
