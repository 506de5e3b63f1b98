stream_test_support = static_library('stream-test-support', 'streams.cpp', bare_stream_sources,
  dependencies: [support_dep, codec_dep])

foreach name : ['scanning', 'parser', 'files', 'seeking', 'containers', 'refresh']
  test('stream ' + name,
    executable(name, name + '.cpp',
      cpp_args: '-DGOLDEN_FOLDER="@0@"'.format(meson.current_source_dir() / '../codec/golden'),
      link_with: stream_test_support,
      dependencies: [support_dep, codec_dep, dependency('gstreamer-pbutils-1.0',
                                                        include_type: 'system')]),
    depends: plugin,
    env: test_env)
endforeach
