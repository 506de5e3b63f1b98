foreach area : ['codec', 'tracking']
  if fs.exists(area / 'meson.build')
    subdir(area)
  endif
endforeach

gst_version = '>= 1.22'
gst_dep = dependency('gstreamer-1.0', version: gst_version, include_type: 'system',
                     required: get_option('plugin'))
if not gst_dep.found()
  subdir_done()
endif
gst_video_dep = dependency('gstreamer-video-1.0', version: gst_version, include_type: 'system')

subdir('elements')

plugin = library('gstdct3d', 'plugin.cpp', element_sources,
  cpp_args: ['-DPACKAGE="dct3d"', '-DVERSION="@0@"'.format(meson.project_version())],
  dependencies: element_deps,
  install: true,
  install_dir: get_option('libdir') / 'gstreamer-1.0',
)
