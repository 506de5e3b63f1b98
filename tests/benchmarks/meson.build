if not (gst_dep.found() and gst_app_dep.found())
  subdir_done()
endif

# Handles of inline unref functions would be a different type in every file.
measuring_deps = [gst_dep, gst_app_dep, gst_video_dep,
                  declare_dependency(compile_args: '-DGST_DISABLE_MINIOBJECT_INLINE_FUNCTIONS')]
measuring_dep = declare_dependency(
  link_with: static_library('measuring',
    'clip.cpp', 'curve.cpp', 'pipeline.cpp', 'program.cpp', 'quality.cpp', 'report.cpp',
    cpp_args: '-DPLUGIN_DIRECTORY="@0@"'.format(fs.parent(plugin.full_path())),
    dependencies: measuring_deps,
    include_directories: source_includes),
  dependencies: measuring_deps,
  include_directories: source_includes,
)

codec_benchmark = executable('codec-benchmark',
  'benchmark.cpp', 'codecs.cpp', 'measures.cpp', 'trial.cpp',
  dependencies: [measuring_dep, core_dep])
demo = executable('demo', 'demo.cpp', dependencies: measuring_dep)
