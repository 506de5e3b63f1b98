check_dep = dependency('check', required: get_option('tests'))
if check_dep.found()
  # Optimising a test takes far longer than it saves.
  check_dep = declare_dependency(dependencies: check_dep, compile_args: '-O0')
endif

# A sanitized plugin loads only into sanitized programs, and its speed means nothing. So such a
# build leaves out the scripts and the measuring programs.
sanitized = get_option('b_sanitize') != 'none'
python = disabler()
if gst_dep.found() and not sanitized
  # The distribution's bindings belong to its own Python, which may not be first on the path.
  python = import('python').find_installation(find_program('/usr/bin/python3', 'python3').full_path(),
    modules: ['gi'], required: get_option('tests'), disabler: true)
endif

# Tests see this build's plugin beside the system's, and leave the user's registry alone.
test_variables = {
  'CK_DEFAULT_TIMEOUT': '120',
  'GST_PLUGIN_PATH_1_0': meson.project_build_root() / 'gst',
  'GST_REGISTRY_1_0': meson.current_build_dir() / 'registry.bin',
}
if sanitized
  test_variables += {
    'G_SLICE': 'always-malloc',
    'GST_REGISTRY_FORK': 'no',
    'LSAN_OPTIONS': 'print_suppressions=0 suppressions="@0@"'.format(
      meson.current_source_dir() / 'leaks.supp'),
    'UBSAN_OPTIONS': 'halt_on_error=1 print_stacktrace=1',
  }
endif
test_env = environment(test_variables)

if gst_dep.found()
  leaks_dep = declare_dependency(
    link_whole: static_library('leaks', 'leaks.cpp', include_directories: source_includes))
  gst_app_dep = dependency('gstreamer-app-1.0', include_type: 'system')
  gst_check_dep = dependency('gstreamer-check-1.0', include_type: 'system')

  # The system's plugins are scanned once, here, or every test would load them all and their leaks.
  gst_inspect = find_program('gst-inspect-1.0', required: get_option('tests'))
  if gst_inspect.found()
    custom_target(output: 'registry.bin', command: [gst_inspect, '--exists', 'fakesink'],
      env: {'GST_PLUGIN_PATH_1_0': '', 'GST_REGISTRY_1_0': test_variables['GST_REGISTRY_1_0']},
      build_by_default: true)
  endif
endif

subdir('check')
subdir('examples')
subdir('fuzz')
subdir('soak')
if not sanitized
  subdir('tools')
  subdir('benchmarks/tracking')
  if gst_dep.found()
    subdir('benchmarks')
    subdir('benchmarks/motion')
    subdir('benchmarks/rtp')
    subdir('study')
  endif
endif
