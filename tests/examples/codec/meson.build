test('codec example',
  executable('round-trip', 'round_trip.cpp', dependencies: [gst_app_dep, leaks_dep]),
  depends: plugin,
  env: test_env)

# With no plugin path, it passes only if the copy that it links registers itself.
test('static registration',
  executable('round-trip-static', 'round_trip.cpp',
    cpp_args: '-DSTATIC_PLUGIN',
    objects: plugin.extract_all_objects(recursive: false),
    link_with: element_parts,
    dependencies: [gst_app_dep, element_deps, leaks_dep]),
  env: test_variables + {'GST_PLUGIN_PATH_1_0': ''},
  is_parallel: false)  # It drops the plugin from the registry that the tests share.
