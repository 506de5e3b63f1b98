rtp_test_deps = [support_dep, codec_dep, gst_rtp_dep]
rtp_test_support = static_library('rtp-test-support', 'link.cpp', dependencies: rtp_test_deps)

foreach name : ['sending', 'receiving']
  test('rtp ' + name,
    executable(name, name + '.cpp', link_with: rtp_test_support, dependencies: rtp_test_deps),
    depends: plugin,
    env: test_env)
endforeach
