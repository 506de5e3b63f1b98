check_dep = dependency('check', required: get_option('tests'))
gst_check_dep = dependency('gstreamer-check-1.0', include_type: 'system', required: false)
gst_app_dep = dependency('gstreamer-app-1.0', include_type: 'system', required: false)

# Tests see this build's plugin beside the system's, and leave the user's registry alone.
test_env = environment({
  'GST_PLUGIN_PATH_1_0': meson.project_build_root() / 'gst',
  'GST_REGISTRY_1_0': meson.current_build_dir() / 'registry.bin',
  'CK_DEFAULT_TIMEOUT': '120',
})

foreach area : ['check', 'benchmarks', 'benchmarks/tracking', 'study', 'tools', 'examples', 'fuzz']
  if fs.exists(area / 'meson.build')
    subdir(area)
  endif
endforeach
