subdir('codec')
subdir('tracking')
subdir('motion')

gst_version = '>= 1.22'
gst_dep = dependency('gstreamer-1.0', version: gst_version, include_type: 'system',
                     required: get_option('plugin'))
if not gst_dep.found()
  subdir_done()
endif
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version, include_type: 'system')

subdir('elements')

static_plugin = get_option('default_library') != 'shared'
plugin_dir = get_option('libdir') / 'gstreamer-1.0'
if get_option('plugindir') != ''
  plugin_dir = get_option('plugindir')
elif get_option('prefix') == '/usr/local' and not static_plugin and not meson.is_cross_build()
  # A distribution's GStreamer does not look under Meson's default prefix.
  plugin_dir = gst_dep.get_variable('pluginsdir', default_value: plugin_dir)
endif

plugin = library('gstdct3d', 'plugin.cpp', shell_sources,
  cpp_args: ['-DPACKAGE="dct3d"', '-DVERSION="@0@"'.format(meson.project_version())],
  dependencies: element_deps,
  link_with: element_parts,
  override_options: ['unity=off'],
  install: true,
  install_dir: plugin_dir,
)
meson.override_dependency('gstdct3d', declare_dependency(link_with: plugin, dependencies: gst_dep))
if static_plugin
  pkgconfig.generate(plugin,
    description: 'The dct3d GStreamer plugin, for static registration',
    install_dir: plugin_dir / 'pkgconfig')
endif

meson.add_devenv({'GST_PLUGIN_PATH': meson.current_build_dir()}, method: 'prepend')
summary('plugin folder', get_option('prefix') / plugin_dir)

subdir('tools')
