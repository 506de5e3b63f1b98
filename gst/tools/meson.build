json_dep = dependency('nlohmann_json', version: '>= 3.9', include_type: 'system',
                      required: get_option('tools').disable_auto_if(meson.is_subproject()))
if not json_dep.found()
  subdir_done()
endif

tool_deps = [codec_dep, gst_dep, gst_video_dep, tracking_dep]
foreach name : ['audio', 'pbutils']
  tool_deps += dependency('gstreamer-@0@-1.0'.format(name), include_type: 'system')
endforeach

linked_plugin = get_option('default_library') == 'static' ? [plugin] : []
tool_parts = static_library('dct3d-tools',
  'console.cpp',
  'options.cpp',
  'output_file.cpp',
  'program.cpp',
  'progress.cpp',
  'results.cpp',
  'times.cpp',
  'jobs/clips.cpp',
  'jobs/inspect.cpp',
  'jobs/page.cpp',
  'jobs/scan.cpp',
  'jobs/survey.cpp',
  'jobs/track.cpp',
  'jobs/transcode.cpp',
  'media/chain.cpp',
  'media/input.cpp',
  'media/location.cpp',
  'media/pipeline.cpp',
  'media/settings.cpp',
  'media/source.cpp',
  'media/tap.cpp',
  'media/writer.cpp',
  cpp_args: linked_plugin.length() > 0 ? ['-DDCT3D_STATIC_PLUGIN'] : [
    '-DPLUGIN_FILE="@0@"'.format(fs.name(plugin.full_path())),
    '-DPLUGIN_FOLDER="@0@"'.format(get_option('prefix') / plugin_dir),
  ],
  dependencies: [json_dep, tool_deps],
  link_with: linked_plugin,
  # The elements do the work, and this saves half of the compiler's.
  override_options: ['optimization=1'],
)
tools_dep = declare_dependency(link_with: tool_parts, dependencies: tool_deps)

command = executable('dct3d', 'main.cpp',
  cpp_args: '-DVERSION="@0@"'.format(meson.project_version()),
  dependencies: tools_dep,
  override_options: ['optimization=1'],
  install: true,
)

demo = executable('dct3d-demo', 'demo/demo.cpp', 'demo/measure.cpp', 'demo/scene.cpp',
  dependencies: [tools_dep, dependency('cairo', include_type: 'system')],
)

configure_file(input: 'batch.py', output: 'dct3d-batch',
  configuration: {'VERSION': meson.project_version()},
  install_dir: get_option('bindir'),
)
install_man('dct3d.1', 'dct3d-batch.1')
