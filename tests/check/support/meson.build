# Check comes first, because libgstcheck exports a copy of it.
support_deps = [check_dep, gst_check_dep, gst_app_dep, gst_video_dep]

support_dep = declare_dependency(
  link_with: static_library('test-support', 'frames.cpp', 'harness.cpp', 'pipeline.cpp',
    dependencies: support_deps,
    include_directories: source_includes),
  dependencies: [support_deps, leaks_dep],
  include_directories: source_includes,
)
