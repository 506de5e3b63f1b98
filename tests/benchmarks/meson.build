measuring_deps = [gst_dep, gst_app_dep, gst_video_dep]
plugin_directory = '-DPLUGIN_DIRECTORY="@0@"'.format(fs.parent(plugin.full_path()))
measuring_dep = declare_dependency(
  link_with: static_library('measuring',
    'clip.cpp', 'curve.cpp', 'pipeline.cpp', 'program.cpp', 'quality.cpp', 'report.cpp',
    cpp_args: plugin_directory,
    dependencies: measuring_deps,
    include_directories: source_includes),
  dependencies: measuring_deps,
  include_directories: source_includes,
)

codec_benchmark = executable('codec-benchmark',
  'benchmark.cpp', 'codecs.cpp', 'measures.cpp', 'other_build.cpp', 'trial.cpp',
  cpp_args: core_args,
  dependencies: [measuring_dep, core_dep, highway_dep, dependency('dl')])

if check_dep.found()
  test('measuring',
    executable('measuring-test', 'measuring_test.cpp',
      cpp_args: [plugin_directory,
                 '-DBENCHMARK="@0@"'.format(codec_benchmark.full_path())],
      dependencies: [check_dep, measuring_dep]),
    depends: [codec_benchmark, plugin],
    env: test_env)
endif
